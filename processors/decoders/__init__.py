"""Decoders, by the `kind` that names them in a configuration."""

KINDS: dict[str, str] = {
    "lda": "lda:Lda",
    "fine_tree": "trees:FineTree",
    "boosted_trees": "trees:BoostedTrees",
    "bagged_trees": "trees:BaggedTrees",
    "linear_svm": "svm:LinearSvm",
    "quadratic_svm": "svm:QuadraticSvm",
    "cubic_svm": "svm:CubicSvm",
    "gaussian_svm": "svm:GaussianSvm",
    "fine_knn": "neighbours:FineKnn",
    "cosine_knn": "neighbours:CosineKnn",
    "cubic_knn": "neighbours:CubicKnn",
    "weighted_knn": "neighbours:WeightedKnn",
    "subspace_discriminant": "subspace:SubspaceDiscriminant",
    "subspace_knn": "subspace:SubspaceKnn",
    "tanh_network": "scg_network:TanhNetwork",
    "sigmoid_network": "scg_network:SigmoidNetwork",
    "dropout_network": "dropout_network:DropoutNetwork",
    "lm_network": "lm_network:LmNetwork",
    "wavelet_network": "wavelet_network:WaveletNetwork",
    "idle": "idle:Idle",
}
