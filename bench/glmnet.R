# Times glmnet on the problem that solvers.py wrote to a folder, and leaves the coefficients there.
suppressMessages(library(glmnet))
arguments <- commandArgs(trailingOnly = TRUE)
setwd(arguments[1])
threshold <- as.numeric(arguments[2])
style <- arguments[3]

numbers <- function(name) readBin(name, "double", file.size(name) / 8)
shape <- numbers("shape.bin")
x <- if (file.exists("offsets.bin")) {
  Matrix::sparseMatrix(
    i = numbers("indices.bin"), p = numbers("offsets.bin"),
    x = numbers("x.bin"), dims = shape, index1 = FALSE
  )
} else {
  matrix(numbers("x.bin"), shape[1])
}
y <- matrix(numbers("y.bin"), shape[1])
lambdas <- matrix(numbers("lambdas.bin"), ncol = ncol(y))

# glmnet would end a path early once it explains nearly everything.
glmnet.control(fdev = 0, devmax = 1)
solve_path <- function(target) {
  glmnet(x, y[, target],
    lambda = lambdas[, target], thresh = threshold,
    maxit = 1e8, type.gaussian = style
  )$beta
}
seconds <- system.time(paths <- lapply(seq_len(ncol(y)), solve_path))[["elapsed"]]
writeBin(c(seconds, as.vector(as.matrix(do.call(cbind, paths)))), "answer.bin")
