# Usage: Rscript growth.R FISH.csv, in a folder that holds growth.cpp.
# Prints the best of three times to tape, optimise and report, then the estimates and SEs.
suppressMessages(library(TMB))
if (!file.exists(dynlib("growth")) && !file.exists(paste0("growth", .Platform$dynlib.ext))) {
  invisible(compile("growth.cpp", flags = "-O2"))
}
dyn.load(dynlib("growth"))
fish <- read.csv(commandArgs(TRUE)[1])
data <- list(age = fish$age, len = fish$length, limit = fish$min_size)
start <- list(log_linf = log(900), log_k = log(0.2), t0 = 0, log_sd = log(60))
seconds <- Inf
for (run in 1:3) {
  seconds <- min(seconds, system.time({
    model <- MakeADFun(data, start, DLL = "growth", silent = TRUE)
    best <- nlminb(model$par, model$fn, model$gr)
    report <- sdreport(model)
  })[["elapsed"]])
}
cat("\nresult", format(c(seconds, report$value, report$sd), digits = 12), "\n")
