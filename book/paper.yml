# The paper, in its own order. book/taubook/pages/paper.py makes "With the paper open" from this.
#
#   about       what it is, in our words
#   place       its anchor or notebook, unless the anchor comes from its number, as thm-3-1 does
#   definition  true for an equation that claims nothing. Any other item or equation needs a check
#   supposed    true for an equation that follows from what a proof supposes, and then refutes
#   result      true for a section that needs a check too
#   correction  the erratum that changes it. It then needs a counterexample, and a check as corrected
#   doubt       the erratum on a difference that may be only our transcription's
#   erratum     a link, in Markdown, to an erratum that leaves it as it is
#   unchecked   what it says that we cannot check, and why
#   files       for a figure that has more than its PDF

Section 1:
  about: Introduction
  place: 01_introduction
  unchecked: its account of who found what first, which is a matter of the literature.

Section 2: {about: Basic properties, place: 02_basic_properties}
Theorem 2.1: {about: Basic properties of the spectrum, correction: errata-item-7}

Section 3:
  about: The outliers
  place: 03_outliers
  erratum: "[the proof of Theorem 3.3 has a slip](#errata-proof-3-3)"
  unchecked: >-
    that the tables were computed in Julia, since we do not have the authors' program.
    We compute them with mpmath, at the same 1024 bits.
Lemma 3.1: {about: A large corner makes an outlier, correction: errata-lemma-3-1}
(3.1): {about: The geometric vector in the basis of eigenvectors, definition: true}
(3.2): {about: Its length}
(3.3): {about: Its residual}
(3.4): {about: The length of that residual}
Theorem 3.1: {about: The outlier of the first corner}
(3.5): {about: A bound from the gap to the other eigenvalues}
(3.6): {about: One coefficient takes all the length}
(3.7): {about: The angle to the geometric vector, erratum: "[a sign inside its norm does not matter](#errata-3-7)"}
Table 3.1: {about: "One outlier, at 1024 bits"}
Theorem 3.2: {about: The outlier of the last corner}
Table 3.2: {about: "Two outliers, at 1024 bits", doubt: errata-tables}
Theorem 3.3: {about: Two outliers of equal corners, erratum: "[its proof has a slip](#errata-proof-3-3)"}
(3.8): {about: "The bound (3.5) again, if only one eigenvalue neared the limit", supposed: true}
(3.9): {about: The even vector in the basis of eigenvectors, definition: true}
(3.10): {about: The odd vector in that basis, definition: true}
(3.11): {about: The length of the even vector}
(3.12): {about: The length of the odd vector}
(3.13): {about: The residual of the even vector}
(3.14): {about: The residual of the odd vector}
(3.15): {about: The outliers take all the even vector's length}
(3.16): {about: The outliers take all the odd vector's length}
(3.17): {about: The even vector has no part along the odd eigenvector}
(3.18): {about: The odd vector has no part along the even eigenvector}
Table 3.3: {about: "Equal corners, at 1024 bits", correction: errata-tables}

Section 4: {about: Equations for the eigenvalues, place: 04_eigenvalue_equations}
(4.1): {about: An eigenvector solves a recurrence}
(4.2): {about: Its characteristic equation}
Section 4.1: {about: Inside the band}
Theorem 4.1: {about: Eigenvalues inside the band}
(4.3): {about: Their equation}
(4.4): {about: Their eigenvectors}
Section 4.2: {about: Above the band}
Theorem 4.2: {about: Eigenvalues above 2}
(4.5): {about: Their equation}
(4.6): {about: Their eigenvectors}
Section 4.3: {about: On the upper edge}
Theorem 4.3: {about: The eigenvalue 2}
(4.7): {about: When 2 is an eigenvalue}
(4.8): {about: Its eigenvector}
Remark 4.1: {about: The cases meet at 2}
Section 4.4: {about: Below the band}
Theorem 4.4: {about: Eigenvalues below −2}
(4.9): {about: Their equation}
(4.10): {about: Their eigenvectors}
Section 4.5: {about: On the lower edge}
Theorem 4.5: {about: The eigenvalue −2}
(4.11): {about: When −2 is an eigenvalue}
(4.12): {about: Its eigenvector}
Remark 4.2: {about: The cases meet at −2}

Section 5: {about: Cases with a closed form, place: 05_special_cases}
Section 5.1: {about: "Corners 0, 1 and −1", result: true}
Section 5.2: {about: Corners with εφ = 1, result: true}

Section 6: {about: Applications, place: 06_0_markov_chains}
Section 6.1: {about: A queue, place: 06_1_queue}
(6.1): {about: The queue's generator, definition: true}
Lemma 6.1: {about: Making a tridiagonal matrix symmetric, correction: errata-lemma-6-1}
(6.2): {about: The queue's first eigenpair}
(6.3): {about: Its other eigenpairs}
Remark 6.1: {about: The steady state of the queue}
Remark 6.2: {about: Its second eigenvalue}
Remark 6.3: {about: Negative rates, correction: errata-lemma-6-1}
Section 6.2: {about: A random walk on a line, place: 06_2_random_walk}
Figure 6.1: {about: The walk on a line}
(6.4): {about: The walk's transition matrix, definition: true}
(6.5): {about: Its first eigenpair}
(6.6): {about: Its other eigenpairs}
Remark 6.4: {about: The steady state of the walk}
Section 6.3: {about: A random walk on a lattice, place: 06_3_lattice_walk}
Figure 6.2: {about: The walk on a lattice}
Remark 6.5: {about: Its steady state}
Section 6.4: {about: A reflected diffusion, place: 06_4_diffusion}
(6.7): {about: The diffusion's generator, definition: true}
(6.8): {about: Its eigenpairs}
Remark 6.6: {about: The steady state of the diffusion}
(6.9): {about: That steady state as a product}
Section 6.5: {about: Wealth and inequality, place: 06_5_wealth}
Section 6.5.1:
  about: How economists model wealth
  unchecked: this is a survey of the literature, and has nothing to compute.
Section 6.5.2: {about: The model with continuous states, erratum: "[as transcribed, it has a misprint](#errata-cube)"}
(6.10): {about: The Fokker–Planck equation}
(6.11): {about: Its reflecting walls}
Section 6.5.3: {about: The model on a grid, erratum: "[as transcribed, it has a misprint](#errata-cube)"}
(6.12): {about: Upwind differences give the chain on the grid}
(6.13): {about: Mean wealth}
(6.14): {about: The variance of wealth}
Section 6.5.4: {about: The speed of convergence}
(6.15): {about: The second eigenvalue}
(6.16): {about: The law converges at that rate}
(6.17): {about: The rate of the mean, correction: errata-rates}
(6.18): {about: The rate of the variance, correction: errata-rates}
Section 6.5.5:
  about: The derivatives
  result: true
  erratum: "that covers its formulas, and not [its text on Figure 6.3](#errata-figure)"
(6.19): {about: The steady state against a drift}
(6.20): {about: The steady state against a variance}
(6.21): {about: Mean wealth against a drift}
(6.22): {about: Mean wealth against a variance}
(6.23): {about: The variance of wealth against a drift}
(6.24): {about: The variance of wealth against a variance}
Figure 6.3:
  about: How the moments of wealth respond
  erratum: "[on our curves, 31 points have not converged](#errata-figure)"
  files: [fig-6-3.pdf, fig-6-3-slopes.pdf, fig-6-3.csv]

Section 7:
  about: Conclusions and perspectives
  place: 07_perspectives
  unchecked: >-
    the research that its two outlooks propose. Sections 7.1 to 7.4 take it up.
