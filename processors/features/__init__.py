"""Features of a window, by the `kind` that names them in a configuration."""

KINDS: dict[str, str] = {
    "log_amplitude": "log_amplitude:LogAmplitude",
    "mav": "amplitude:MeanAbsoluteValue",
    "rms": "amplitude:RootMeanSquare",
    "var": "amplitude:Variance",
    "std": "amplitude:StandardDeviation",
    "peak": "amplitude:PeakValue",
    "form_factor": "amplitude:FormFactor",
    "sample": "amplitude:NewestSample",
    "wl": "waveform:WaveformLength",
    "mean_wl": "waveform:MeanWaveformLength",
    "wamp": "waveform:WillisonAmplitude",
    "zc": "waveform:ZeroCrossings",
    "ssc": "waveform:SlopeSignChanges",
    "sample_entropy": "sample_entropy:SampleEntropy",
    "ar": "autoregression:Autoregression",
    "mean_frequency": "spectrum:MeanFrequency",
    "median_frequency": "spectrum:MedianFrequency",
    "wavelet_energy": "wavelet_energy:WaveletEnergy",
    "wavelet_packet_energy": "wavelet_energy:WaveletPacketEnergy",
}
