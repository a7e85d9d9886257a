"""From expressions and kernels to machine code."""
