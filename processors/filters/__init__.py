"""Causal filters, by the `kind` that names them in a configuration."""

KINDS: dict[str, str] = {
    "bandpass": "bandpass:Bandpass",
    "notch": "notch:Notch",
    "envelope": "envelope:Envelope",
    "myoware": "envelope:MyoWare",
    "mvic": "normalise:Mvic",
    "percent_of_peak": "normalise:PercentOfPeak",
    "wavelet_denoise": "wavelet_denoise:WaveletDenoise",
}
