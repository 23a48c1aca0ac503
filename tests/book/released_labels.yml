# Each page's released labels. See test_labels.py.
01-guarantee-on-average: >
  ch-guarantee-on-average eq-avg-split fig-avg-window eq-avg-coverage fig-avg-risks eq-avg-failure
  asm-avg-setting eq-avg-crc def-guarantees fig-avg-by-input eq-avg-hoeffding fig-avg-rcps prop-rcps
  eq-avg-valid-test ex-avg-more-data ex-avg-right-continuity ex-avg-binomial-test fig-avg-companies
  sec-avg-lplus fig-avg-staircase eq-avg-lplus fig-avg-lplus ex-avg-last-step
02-bayesian-quadrature: >
  ch-bayesian-quadrature eq-bq-smooth fig-bq-curves prop-bq-posterior eq-bq-posterior fig-bq-area
  eq-bq-brownian prop-bq-trapezoid eq-bq-trapezoid fig-bq-trapezoid fig-bq-spike fig-bq-losses
  ex-bq-even ex-bq-compare ex-bq-random prop-bq-worst
03-decision-problem: >
  ch-decision-problem def-dec-risk fig-dec-game prop-split-conformal eq-dec-split fig-dec-bags
  fig-dec-oracle prop-crc def-dec-bayes prop-dec-bayes eq-dec-tower fig-dec-two-averages
  fig-dec-worst-prior prop-worst-integrated-risk ex-dec-same-rule ex-dec-last-resort ex-dec-price
04-worst-case: >
  ch-worst-case prop-distribution-function eq-worst-quantile prop-quantile-monotone eq-worst-switch
  fig-worst-area prop-area eq-worst-area fig-worst-consistent prop-one-interval eq-worst-staircase
  prop-worst-case eq-worst-sum thm-worst-case eq-worst-theorem fig-worst-explorer ex-worst-best-case
  ex-worst-price
  why-the-bound-b-is-needed
05-dirichlet-spacings: >
  ch-dirichlet-spacings fig-spacings-same prop-pit fig-spacings-pit eq-spacings-dirichlet
  lem-spacings fig-spacings-simplex prop-spacings-beta eq-spacings-binomial fig-spacings-marginals
  eq-spacings-latent prop-discrete eq-spacings-chain fig-spacings-discrete ex-spacings-moments
  ex-spacings-wilks fig-spacings-bend
06-the-bound: >
  ch-the-bound def-lplus eq-bound-lplus fig-overview asm-bound-uniform-levels thm-dominance
  eq-bound-dominance fig-bound-dominance cor-upper-bound eq-bound-quantile prop-recover
  fig-mean-versus-draw def-hpd eq-bound-hpd prop-bound-monotone fig-bound-density-explorer
  prop-beta-law eq-bound-binomial fig-bound-rules-explorer ex-bound-variance ex-bound-perfect
  ex-bound-same-mean def-belief
07-what-it-guarantees: >
  ch-what-it-guarantees eq-guarantee-claim exm-counterexample fig-guarantee-levels
  def-guarantee-dirichlet-process fig-guarantee-process eq-guarantee-conjugacy
  prop-dirichlet-process fig-guarantee-posteriors eq-guarantee-valid fig-guarantee-coverage
  thm-chosen-lambda fig-guarantee-chosen ex-guarantee-independence ex-guarantee-one-loss
  ex-guarantee-certified thm-validity fig-guarantee-ruler thm-chosen-bayes prop-no-prior
  ex-guarantee-sceptic ex-guarantee-continuous ex-guarantee-ruler
08-computing: >
  ch-computing fig-computing-sampling lem-computing-sum eq-computing-transform prop-computing-spline
  eq-computing-textbook fig-computing-spline prop-computing-varsi prop-computing-inversion
  eq-computing-inversion fig-computing-saddle fig-computing-path ex-computing-density
  ex-computing-tie
09-binomial: >
  ch-binomial eq-binomial-loss fig-binomial-trial fig-binomial-density fig-binomial-thresholds
  prop-binomial-exact eq-binomial-tail eq-binomial-mean sec-binomial-table ex-binomial-weight
  ex-binomial-forty ex-binomial-shared
10-heteroskedastic: >
  ch-heteroskedastic prop-hetero-risk eq-hetero-risk fig-hetero-intervals fig-hetero-lengths
  prop-hetero-exact eq-hetero-length fig-hetero-frontier sec-heteroskedastic-table prop-hetero-pool
  eq-hetero-pool fig-hetero-pools ex-hetero-scaled ex-hetero-price ex-hetero-pool
11-ms-coco: >
  ch-ms-coco eq-coco-loss fig-coco-trial sec-coco-table fig-coco-risks fig-coco-sizes prop-coco-gap
  eq-coco-gap eq-coco-apparent fig-coco-noise ex-coco-complete ex-coco-test-size ex-coco-hundred
12-fair-fight: >
  ch-fair-fight eq-fair-hb eq-fair-wealth lem-fair-ville prop-fair-betting eq-fair-stakes
  fig-fair-wealth fig-fair-not-monotone prop-fair-constant fig-fair-sweep fig-fair-steps
  ex-fair-hoeffding ex-fair-perfect ex-fair-best-of-two ex-fair-valid
13-priors: >
  ch-priors eq-priors-bound prop-priors-posterior eq-priors-beta fig-priors-posterior
  prop-priors-law eq-priors-law fig-priors-size fig-priors-failure ex-priors-overrule
  ex-priors-strength ex-priors-twice sec-priors-borrow eq-priors-raised thm-priors-borrow
  eq-priors-slack sec-priors-copy ex-priors-alone
14-broken-assumptions: >
  ch-broken-assumptions fig-broken-shift prop-broken-shift prop-broken-order prop-broken-choice
  fig-broken-choice ex-broken-mix ex-broken-duplicates
  the-bound-is-wrong
15-your-own-model: >
  ch-your-own-model fig-own-lplus fig-own-intervals fig-own-power ex-own-rounding ex-own-peeking
  sec-own-install sec-own-intervals sec-own-certificate fig-own-risk sec-own-loss sec-own-sets
  sec-own-binary sec-own-classes sec-own-groups sec-own-size sec-own-checks sec-own-libraries
  ex-own-groups
16-when-to-answer: >
  ch-when-to-answer sec-answer-copy fig-answer-llms eq-answer-risk fig-answer-curve thm-answer-scan
  eq-answer-crossing fig-answer-staircase sec-multiple-testing thm-answer-many sec-answer-two-risks
  fig-answer-two-risks prop-answer-ranks ex-answer-higher ex-answer-order ex-answer-groups
  ex-answer-joint ex-answer-rivals ex-answer-graded
17-flights: >
  ch-flights fig-flights-refund prop-flights-groups fig-flights-carriers eq-flights-weighted-risk
  eq-flights-lplus thm-flights-weights eq-flights-pulled fig-flights-shift fig-flights-months
  eq-flights-cvar fig-flights-cvar prop-flights-cvar sec-flights-copy ex-flights-limit
  ex-flights-thinning ex-flights-best-cut ex-flights-tail-window ex-flights-days
18-error-bars: >
  ch-error-bars fig-bars-samples thm-bars-two-sides fig-bars-width fig-bars-wilson cor-bars-pairs
  sec-bars-judge eq-bars-corrected prop-bars-tuned fig-bars-judge sec-bars-copy sec-bars-clusters
  ex-bars-equal ex-bars-shortcuts ex-bars-sign ex-bars-slope ex-bars-added eq-bars-judge
  prop-bars-judge
19-proof: >
  ch-proof eq-proof-units eq-proof-p thm-gaffke fig-proof-ruler fig-proof-square fig-proof-area
  eq-proof-append lem-proof-basics lem-proof-ruler fig-proof-ladder eq-proof-gamma
  lem-proof-difference eq-proof-strip fig-proof-chords lem-proof-concave eq-proof-concave
  lem-proof-exchange eq-proof-first eq-proof-second lem-proof-insertion eq-proof-share
  lem-proof-above lem-proof-two-values eq-proof-recursion fig-proof-seesaws lem-proof-mixing
  cor-proof-losses ex-proof-square ex-proof-order ex-proof-negative ex-proof-replacement
  eq-proof-rest ex-proof-tight
20-question-answering: >
  ch-question-answering sec-qa-labels fig-qa-depth sec-qa-monitor eq-qa-bet thm-qa-monitor
  eq-qa-evidence fig-qa-monitor sec-qa-copy ex-qa-cut-off ex-qa-late ex-qa-restart
api: >
  page-api sec-certificates
bibliography: >
  page-bibliography
calculator: >
  page-calculator
faq: >
  page-faq
index: >
  page-front
notation: >
  page-notation
paper-map: >
  page-paper-map
related-work: >
  page-related-work
teachers: >
  page-teachers sec-teachers-figures sec-teachers-problems
terms: >
  page-terms
