# Times big_spLinReg on a folder's cohort and folds. It writes the seconds, and each fold's chosen penalty and fit.
given <- commandArgs(trailingOnly = TRUE)
folder <- given[1]
count <- as.integer(given[2])
backing <- file.path(folder, "cohort.rds")
if (!file.exists(backing)) backing <- bigsnpr::snp_readBed(file.path(folder, "cohort.bed"))
cohort <- bigsnpr::snp_attach(backing)
folds <- scan(file.path(folder, "folds.txt"), quiet = TRUE)
seconds <- system.time(
  fit <- bigstatsr::big_spLinReg(
    cohort$genotypes, cohort$fam$affection,
    ind.sets = folds, K = max(folds), nlambda = count, nlam.min = count, n.abort = count,
    lambda.min.ratio = as.numeric(given[3]), ncores = as.integer(given[4]), warn = FALSE
  )
)[["elapsed"]]
chosen <- lapply(fit[[1]], function(fold) {
  beta <- numeric(ncol(cohort$genotypes))
  beta[attr(fit, "ind.col")] <- fold$beta
  c(length(fold$lambda), fold$lambda[which.min(fold$loss.val)], beta)
})
writeBin(c(seconds, unlist(chosen)), file.path(folder, "answer.bin"))
