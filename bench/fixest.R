# Times fixest on a CSV file, and writes its estimates and errors.
# Arguments: the file, the family, the formula, the cluster, the repeats.
arguments <- commandArgs(TRUE)
threads <- parallel::detectCores()
table <- data.table::fread(arguments[1], nThread = threads)
solver <- if (arguments[2] == "poisson") fixest::fepois else fixest::feols
times <- c()
for (turn in seq_len(as.integer(arguments[5]))) {
  times[turn] <- system.time({
    model <- solver(as.formula(arguments[3]), table,
      cluster = arguments[4], nthreads = threads, notes = FALSE
    )
    found <- fixest::coeftable(model)
  })[["elapsed"]]
}
cat(format(c(min(times), model$nobs, found[, 1], found[, 2]), digits = 15))
