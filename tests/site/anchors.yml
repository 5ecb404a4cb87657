# The anchors of released versions, page by page. Readers link to them, so none may go.
book/api: >-
  the-library input-and-limits the-matrix taulib.TauMatrix taulib.TauMatrix.shape
  taulib.TauMatrix.toarray taulib.TauMatrix.tosparse taulib.TauMatrix.matvec
  taulib.TauMatrix.rmatvec taulib.TauMatrix.eigenvalues taulib.TauMatrix.eigh
  taulib.TauMatrix.outliers taulib.TauMatrix.transform taulib.TauMatrix.inverse_transform
  taulib.TauMatrix.apply taulib.TauMatrix.eigenpair_mp queues-walks-and-diffusions taulib.MM1K
  taulib.MM1K.mean_length taulib.MM1K.length_variance taulib.MM1K.blocking_probability
  taulib.MM1K.throughput taulib.MM1K.utilization taulib.MM1K.mean_waiting_time
  taulib.MM1K.mean_response_time taulib.RandomWalk taulib.Diffusion taulib.Diffusion.grid
  taulib.Diffusion.state taulib.Diffusion.stationary_gradient taulib.Chain taulib.Chain.shape
  taulib.Chain.matrix taulib.Chain.eigenvalues taulib.Chain.eigenvector
  taulib.Chain.second_eigenvalue taulib.Chain.stationary taulib.Chain.evolve
  taulib.Chain.mixing_time taulib.Chain.hitting_time taulib.Chain.simulate wealth-and-inequality
  taulib.Wealth taulib.Wealth.mean taulib.Wealth.variance taulib.Wealth.mean_gradient
  taulib.Wealth.variance_gradient taulib.Wealth.moments taulib.Wealth.gini taulib.Wealth.lorenz
  taulib.Wealth.top_share taulib.gini taulib.lorenz difference-equations taulib.Recurrence
  taulib.Recurrence.companion taulib.Recurrence.roots taulib.Recurrence.stability
  taulib.Recurrence.impulse_response taulib.Recurrence.bounded_solution taulib.LinearSystem
  taulib.LinearSystem.solve taulib.LinearSystem.steady_state taulib.LinearSystem.stability
  taulib.LinearSystem.stable_subspace taulib.LinearSystem.bounded_solution
  taulib.LinearSystem.saddle_path module-taulib.continuum the-continuum taulib.continuum.density
  taulib.continuum.moments taulib.continuum.second_eigenvalue module-taulib.display
  tools-for-notebooks taulib.display.check taulib.display.error taulib.display.figure
  taulib.display.scientific taulib.display.slider taulib.display.table objects-as-values
  coming-from-an-older-version taulib.TauMatrix.trace
book/citing: >-
  citing linking-to-a-result this-build
book/contributing: >-
  contributing the-map-of-taulib adding-a-chapter refreshing-and-checking publishing
  the-form-of-a-notebook
book/index: >-
  tau-matrices-computed where-to-start the-paper-s-results
  verdicts
book/notation: >-
  notation the-matrix-sections-1-to-5 the-applications-sections-6-and-7 counting
book/performance: >-
  performance accuracy-and-cost timings
  the-pages
book/references: >-
  references
book/running: >-
  running-the-book your-own-parameters without-make the-library-alone one-notebook in-a-clone
book/terms: >-
  terms
notebooks/01_introduction: >-
  introduction the-matrix the-symbol interlacing why-outliers-matter fig-overview exercises
  tolerances tau-matrix symbol spectral-distribution interlacing-inequality outlier
  how-to-read-the-checks
  is-my-matrix-tau
notebooks/02_basic_properties: >-
  basic-properties an-experiment the-theorem thm-2-1 why-it-holds energy exercises residual
  rayleigh-quotient
notebooks/03_outliers: >-
  the-outliers an-outlier-appears lem-3-1 eq-3-1 eq-3-2 eq-3-3 eq-3-4 unequal-corners thm-3-1
  thm-3-2 eq-3-5 eq-3-6 eq-3-7 tab-3-1 tab-3-2 equal-corners thm-3-3 tab-3-3
  beyond-the-paper-the-sharp-rates sharp-rates beyond-the-paper-how-large-is-large outlier-threshold
  exercises sine-theorem twins
  proof-3-3
  eq-3-8 eq-3-9 eq-3-10 eq-3-11 eq-3-12 eq-3-13 eq-3-14 eq-3-15 eq-3-16 eq-3-17 eq-3-18
notebooks/04_eigenvalue_equations: >-
  equations-for-the-eigenvalues a-recurrence-with-two-boundary-conditions eq-4-1 shooting eq-4-2
  inside-the-band thm-4-1 eq-4-3 eq-4-4 outside-the-band thm-4-2 eq-4-5 eq-4-6 thm-4-4 eq-4-9
  eq-4-10 on-the-edge thm-4-3 eq-4-7 eq-4-8 thm-4-5 eq-4-11 eq-4-12 five-cases-one-formula rem-4-1
  rem-4-2 exercises chebyshev-formula ghost-point chebyshev where-the-cases-meet resolvent
  sec-4-1 sec-4-2 sec-4-3
  sec-4-4 sec-4-5
notebooks/05_special_cases: >-
  cases-with-a-closed-form corners-0-1-and-1 classical-cases corners-with-1 reciprocal-corners
  exercises dirichlet-neumann dct
  sec-5-1 sec-5-2
notebooks/06_0_markov_chains: >-
  markov-chains-in-brief the-law-and-the-generator chain-law the-steady-state-and-the-modes
  chain-modes total-variation-and-the-mixing-time mixing-time hitting-times hitting-time
  discrete-time exercises birth-death
notebooks/06_1_queue: >-
  a-queue a-tau-matrix-in-disguise eq-6-1 lem-6-1 all-the-eigenpairs eq-6-2 eq-6-3 rem-6-1 rem-6-2
  rem-6-3 beyond-the-paper-the-law-at-any-time transition-law
  beyond-the-paper-what-the-queue-delivers beyond-the-paper-sizing-a-buffer exercises queue-gap
  detailed-balance blocking
  def-mm1k def-throughput
notebooks/06_2_random_walk: >-
  a-random-walk-on-a-line fig-6-1 the-queue-again eq-6-4 eq-6-5 eq-6-6 rem-6-4
  beyond-the-paper-where-the-second-eigenvalue-misleads exercises cutoff non-normal
  def-reflecting-barrier
notebooks/06_3_lattice_walk: >-
  a-random-walk-on-a-lattice independent-axes fig-6-2 eigenpairs-multiply lattice-eigenpairs rem-6-5
  beyond-the-paper-the-way-there exercises kronecker-product
notebooks/06_4_diffusion: >-
  a-reflected-diffusion one-axis-is-a-queue several-axes eq-6-7 eq-6-8 rem-6-6 eq-6-9
  beyond-the-paper-the-continuum continuum-limit beyond-the-paper-a-better-grid exercises
  from-brownian-motion-to-its-generator brownian-motion diffusion-generator
  the-equation-for-the-density fokker-planck upwind peclet fitted-scheme
notebooks/06_5_wealth: >-
  wealth-and-inequality the-model eq-6-10 eq-6-11 eq-6-12 eq-6-13 eq-6-14 the-speed-of-convergence
  eq-6-15 eq-6-16 eq-6-17 eq-6-18 derivatives eq-6-19 eq-6-20 eq-6-21 eq-6-22 eq-6-23 eq-6-24
  how-the-moments-respond fig-6-3 fig-6-3-slopes beyond-the-paper-the-true-limit
  beyond-the-paper-who-holds-the-wealth beyond-the-paper-a-policy-experiment exercises lorenz-gini
  comparative-statics how-good-is-the-grid many-assets curse wealth-exercises
  sec-6-5-1 sec-6-5-2 sec-6-5-3 tab-fig-6-3 def-newton-method
  sec-6-5-4 sec-6-5-5 own-economy
notebooks/07_1_tau_algebra: >-
  one-transform-many-problems the-algebra tau-algebra the-fast-transform gridding
  a-rod-with-leaky-ends spline-matrices a-plate-with-four-different-walls
  the-best-transform-for-a-signal karhunen-loeve exercises algebra-section fast-transform nufft
  robin the-same-rod-with-splines splines galerkin plate signal
  def-fft def-hankel bound-state
notebooks/07_2_change_of_measure: >-
  a-change-of-measure steady-states reweighted-steady-state a-corner-is-a-weight-on-time-at-a-wall
  sum-over-paths likelihood-ratio ruin counting-departures a-poverty-trap doob-transform
  which-chains-can-be-reached reachable-chains exercises girsanov ruin-section tilting metastability
  quasi-stationary
  def-exponential-law def-poisson-process def-bayes-rule
notebooks/07_3_top_wealth: >-
  the-top-of-the-distribution a-pareto-tail pareto-law death-and-rebirth the-top-moves-slowly
  slow-moments meeting-the-data exercises the-top-of-the-wealth-distribution tail-in-transition
  waiting-time a-test-that-no-speed-can-escape the-lag-test a-smaller-effect-slow-moments
  local-exponent a-prediction-that-holds-at-any-speed measured-exponents
  how-large-a-shock-would-it-take calibration least-volatility the-objection-from-timing
  def-log-concave def-lognormal
notebooks/07_4_top_income: >-
  top-incomes the-very-top-moved-first two-kinds-of-earner two-kinds one-drift-each exercises
  three-series the-start-matters crank-nicolson
notebooks/07_perspectives: >-
  conclusions-and-perspectives what-the-paper-achieved what-the-last-three-chapters-add
  robin-boundary-conditions the-top-moves-slowly a-pareto-tail what-remains-open
  what-the-last-four-chapters-add
notebooks/a_difference_equations: >-
  a-linear-difference-equations first-order looking-backward-and-looking-forward eq-a-1 second-order
  the-stability-triangle stability-triangle looking-both-ways any-order multipliers
  two-boundary-conditions-the-tau-matrix exercises lag-operator impulse-response companion-matrix
  def-forcing def-homogeneous
notebooks/b_linear_systems: >-
  b-linear-systems diagonalise-solve-recover steady-states-and-forcing eq-b-1
  when-there-are-too-few-eigenvectors stability stability-theorem saddle-paths
  backward-and-forward-parts nonlinear-systems contraction-theorem a-markov-chain-is-such-a-system
  continuous-time exercises jordan blanchard-kahn
notebooks/c_numerics: >-
  c-from-formulas-to-floating-point eigenvalues-in-the-band phase-equation eq-c-1 outliers
  the-steady-state-its-gap-and-its-derivative the-law-at-any-time when-the-tail-matters
  uniformisation a-contour-integral exercises floating-point counting-eigenvalues-by-elimination
  inertia schur-complement simpler-walls the-method-of-images images contour pseudospectrum
  def-pivot
notebooks/errata: >-
  errata three-entries-of-tables-3-2-and-3-3 errata-tables theorem-2-1-item-7 errata-item-7
  lemma-3-1 errata-lemma-3-1 equation-3-7 errata-3-7 the-proof-of-theorem-3-3 errata-proof-3-3
  lemma-6-1-and-remark-6-3 errata-lemma-6-1 the-domain-in-section-6-5 errata-cube
  the-rates-6-17-and-6-18 errata-rates the-text-on-figure-6-3 errata-figure
book/paper: >-
  with-the-paper-open introduction basic-properties the-outliers equations-for-the-eigenvalues
  inside-the-band above-the-band on-the-upper-edge below-the-band on-the-lower-edge
  cases-with-a-closed-form corners-0-1-and-1 corners-with-1 applications a-queue
  a-random-walk-on-a-line a-random-walk-on-a-lattice a-reflected-diffusion wealth-and-inequality
  how-economists-model-wealth the-model-with-continuous-states the-model-on-a-grid
  the-speed-of-convergence the-derivatives conclusions-and-perspectives
