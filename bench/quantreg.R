# Times quantreg's interior-point method on the problem in a folder.
suppressMessages(library(quantreg))
arguments <- commandArgs(trailingOnly = TRUE)
setwd(arguments[1])
numbers <- function(name) readBin(name, "double", file.size(name) / 8)
y <- numbers("y.bin")
x <- matrix(numbers("x.bin"), length(y))

# It charges half of each penalty at the median, and sums the rows' losses.
deviations <- sqrt(colMeans(x^2) - colMeans(x)^2)
prices <- 2 * length(y) * numbers("lambdas.bin") * deviations
seconds <- system.time(
  fit <- rq.fit.lasso(cbind(1, x), y,
    lambda = c(0, prices), eps = as.numeric(arguments[2])
  )
)[["elapsed"]]
writeBin(c(seconds, as.vector(fit$coefficients[-1])), "answer.bin")
