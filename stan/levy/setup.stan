// The first three blocks of a program for any Levy density; docs/levy.md has the method.
// They define N, and the vector log_uw of the N values of log(u w) at which the density is needed.
// For functions or constants of your own, write these three blocks out, and add to them.
functions {
  #include levy/functions.stanfunctions
}
data {
  #include levy/data.stan
}
transformed data {
  #include levy/transformed_data.stan
}
