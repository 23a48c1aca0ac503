// Put the calculator's answer into words, and into a call to cpbq.
const calculatorReport = (() => {
  // x times a power of ten, without the rounding error of a multiplication.
  function shifted(x, places) {
    const [digits, power] = x.toExponential().split("e");
    return Number(`${digits}e${Number(power) + places}`);
  }

  function written(x, percent) {
    return percent ? `${shifted(x, 2)}%` : `${x}`;
  }

  function rounded(x, places, direction) {
    const steps = direction(shifted(x, places));
    return Math.abs(steps) < 1e15 ? shifted(steps, -places) : x;
  }

  function roundedUp(x, places) {
    const near = rounded(x, places, Math.ceil);
    return near >= x ? near : rounded(x, places, (steps) => Math.floor(steps) + 1);
  }

  // The numbers as they are shown: to about a hundredth of the spread of L+.
  function figures({ losses, bound, target, percent }, { mean, deviation, upper, meets }) {
    const places = 2 - Math.floor(Math.log10(deviation));
    const near = (x) => (deviation ? rounded(x, places, Math.round) : bound);
    const safe = Math.min(deviation ? roundedUp(upper, places) : bound, meets ? target : bound);
    return {
      average: written(near(losses.reduce((sum, loss) => sum + loss) / losses.length), percent),
      mean: written(near(mean), percent),
      upper: written(safe, percent),
    };
  }

  function verdict({ target, percent }, { meets }) {
    if (target === null) return "";
    const goal = `the target of ${written(target, percent)}`;
    return meets ? `This meets ${goal}.` : `This does not show that ${goal} is met.`;
  }

  function sentence(problem, answer, shown) {
    const { losses, bound, beta, percent } = problem;
    const examples = losses.length === 1 ? "example" : "examples";
    return [
      `On ${losses.length.toLocaleString("en")} ${examples} the mean loss was ${shown.average}.`,
      `With ${written(beta, true)} confidence, the expected loss is at most ${shown.upper},`,
      "provided that one model and one threshold, the loss, the confidence and the sample size",
      "were fixed before these examples were seen; that these and future examples are independent",
      "draws from one distribution, with none left out; and that no loss can exceed",
      `${written(bound, percent)}, a limit known in advance.`,
      verdict(problem, answer),
    ].join(" ").trim();
  }

  function code({ losses, bound, beta, target }) {
    return [
      "import cpbq",
      "",
      `losses = [${losses.join(", ")}]`,
      `lplus = cpbq.LPlus(losses, bound=${bound})`,
      "print(lplus.mean())",
      `print(lplus.ppf(${beta}))  # upper bound`,
      ...(target === null ? [] : [`print(lplus.cdf(${target}) >= ${beta})  # target met?`]),
    ].join("\n");
  }

  function describe(problem, answer) {
    const shown = figures(problem, answer);
    const confidence = written(problem.beta, true);
    return {
      ...shown,
      confidence,
      headline: [
        `With ${confidence} confidence, the risk is at most ${shown.upper}.`,
        verdict(problem, answer),
      ].join(" ").trim(),
      sentence: sentence(problem, answer, shown),
      code: code(problem),
    };
  }

  return { describe, written };
})();
