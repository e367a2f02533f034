// Von Bertalanffy growth with lengths truncated at a minimum size: one likelihood term a fish.
#include <TMB.hpp>

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_VECTOR(age);
  DATA_VECTOR(len);
  DATA_VECTOR(limit);
  PARAMETER(log_linf);
  PARAMETER(log_k);
  PARAMETER(t0);
  PARAMETER(log_sd);
  Type linf = exp(log_linf), k = exp(log_k), sd = exp(log_sd), nll = 0;
  for (int i = 0; i < age.size(); i++) {
    Type mu = linf * (Type(1) - exp(-k * (age(i) - t0)));
    nll -= dnorm(len(i), mu, sd, true);
    if (limit(i) > 0) nll += log(pnorm((mu - limit(i)) / sd));
  }
  ADREPORT(linf);
  ADREPORT(k);
  ADREPORT(t0);
  ADREPORT(sd);
  return nll;
}
