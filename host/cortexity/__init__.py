from cortexity.measures import higuchi, lempel_ziv, lz_count
