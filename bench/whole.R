# A user's whole job: read a table whose last column is the target, fit, and save the path.
suppressMessages(library(glmnet))
arguments <- commandArgs(trailingOnly = TRUE)
cells <- scan("small.csv", sep = ",", quiet = TRUE)
table <- matrix(cells, as.numeric(arguments[1]), byrow = TRUE)
glmnet.control(fdev = 0, devmax = 1)
fit <- glmnet(table[, -ncol(table)], table[, ncol(table)],
  control = list(thresh = as.numeric(arguments[2]), maxit = 1e8),
  lambda.min.ratio = 0.01
)
writeBin(as.vector(as.matrix(fit$beta)), "answer.bin")
