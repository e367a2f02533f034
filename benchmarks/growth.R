# Usage: Rscript growth.R FISH.csv, in a folder that holds growth.cpp.
# For each line on its input it tapes, optimises and reports once, and prints the CPU time that
# took, then the estimates and SEs.
suppressMessages(library(TMB))
invisible(compile("growth.cpp", flags = "-O2"))
dyn.load(dynlib("growth"))
fish <- read.csv(commandArgs(TRUE)[1])
data <- list(age = fish$age, len = fish$length, limit = fish$min_size)
start <- list(log_linf = log(900), log_k = log(0.2), t0 = 0, log_sd = log(60))
requests <- file("stdin", "r")
while (length(readLines(requests, 1))) {
  time <- system.time({
    model <- MakeADFun(data, start, DLL = "growth", silent = TRUE)
    best <- nlminb(model$par, model$fn, model$gr)
    report <- sdreport(model)
  })
  seconds <- time[["user.self"]] + time[["sys.self"]]
  cat("\nresult", format(c(seconds, report$value, report$sd), digits = 12), "\n")
  flush(stdout())
}
