import numpy as np
import pytest

from myoglove.processors.errors import MyogloveError
from myoglove.recordings.readers import ReadOptions, emg_of, labels_of
from myoglove.recordings.readers.emg import with_options
from myoglove.recordings.recording import Channel, Stream, StreamSpec
from tests.recordings.made import markers, noise, recording, stream

EMG = stream("EMG", noise(100, 4), 100, unit="uV", labels=["FDS", "EDC", "FCR", "ECU"])
WITH_OTHERS = recording(stream("Accelerometer", noise(100, 3), 100), EMG, markers((0, "arm")))


@pytest.mark.parametrize("words", [("edc", "FCR"), ("2", "3"), ("2-3",)])
def test_channels_are_chosen_by_name_number_or_range(words):
    emg = emg_of(WITH_OTHERS, ReadOptions(channels=words))
    assert emg.spec.labels == ("EDC", "FCR")
    assert np.array_equal(emg.samples.values, EMG.samples.values[:, 1:3])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"channels": ("5",)}, "from: FDS, EDC, FCR, ECU"),
        ({"channels": ("1-999999",)}, "no channel"),
        ({"channels": ("accelerometer1",)}, "no channel"),
        ({"channels": ("1", "fds")}, "twice"),
        ({"rate_hz": 200}, "100 Hz, but --rate says 200"),
        ({"rate_hz": 1e9}, "--rate must be"),
        ({"unit": "mV"}, "microvolts, but --unit says millivolts"),
        ({"unit": "furlongs"}, "--unit must be"),
    ],
)
@pytest.mark.parametrize("use", [emg_of, with_options])
def test_an_option_that_does_not_fit_the_file_is_refused(use, options, message):
    with pytest.raises(MyogloveError, match=message):
        use(WITH_OTHERS, ReadOptions(**options))


def test_emg_channels_inside_an_eeg_stream_are_found_by_their_type():
    channels = (Channel("Cz", "EEG"), Channel("arm", "EMG"), Channel("Pz"), Channel("leg", "emg"))
    cap = recording(Stream(StreamSpec("Cap", "EEG", channels, 100), EMG.samples))
    assert emg_of(cap).spec.labels == ("arm", "leg")


def test_eeg_is_taken_for_emg_only_when_asked():
    cap = recording(stream("EEG", noise(100, 2), 100))
    with pytest.raises(MyogloveError, match="--channels"):
        emg_of(cap)
    assert emg_of(cap, ReadOptions(channels=("eeg2",), unit="µV")).spec.channels == (
        Channel("eeg2", "EMG", "microvolts"),
    )


def test_choosing_channels_keeps_the_rest_of_the_recording():
    chosen = with_options(WITH_OTHERS, ReadOptions(channels=("4", "1")))
    found = {stream.spec.type: stream.spec.labels for stream in chosen.streams}
    assert (found["EMG"], found["Misc"], len(found)) == (("ECU", "FDS"), ("EDC", "FCR"), 4)


@pytest.mark.parametrize(
    ("marks", "expected"),
    [
        ([(0.1, "cue:Fist"), (0.2, "trial 2"), (0.3, "cue:")], [""] * 10 + ["fist"] * 20 + [""] * 70),
        ([(0.5, " Open"), (-1, "rest"), (0.7, "fault:leak")], ["rest"] * 50 + ["open"] * 50),
    ],
    ids=["cue markers", "bare markers"],
)
def test_each_sample_has_the_cue_that_was_shown(marks, expected):
    assert labels_of(recording(EMG, markers(*marks)), EMG).tolist() == expected


def test_myogloves_own_events_are_no_cues():
    assert labels_of(WITH_OTHERS, EMG) is None
