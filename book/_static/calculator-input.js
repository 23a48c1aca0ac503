// Read what was typed or pasted into the calculator. Whatever has two meanings is refused.
const calculatorInput = (() => {
  const MOST = 5000; // losses: the recurrence's time grows with the square of their number
  const LARGEST = 1e100; // squares of the numbers must not overflow
  const FILL_IN = "put the worst possible loss there.";
  const NUMBER = /^([+-]?(?:\d+(?:\.\d*|,\d+)?|\.\d+))(?:e([+-]?\d{1,3}))?\s*(%?)$/i;
  const THOUSANDS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}\s*%?$/;
  const GROUPED = /^[+-]?[1-9]\d{0,2}([.,'’\s]\d{3})+([.,]\d+)?\s*%?$/;
  const MISSING = /^(#\S.*|-*|\?|n\/?a|<na>|nan|nat|null|nil|none|missing|undefined)$/i;
  const WORD_FOR_A_VALUE = /^(inf|infinity|true|false|yes|no|zero|one)$/i;
  const GAIN = /\b(accuracy|correct|f1|pass|precision|recall|reward|score)\b/i;

  class Refusal extends Error {
    // `field` names the box at fault, and `line` is the line in it, counted from 1.
    constructor(message, { field, line }) {
      super(message);
      Object.assign(this, { field, line });
    }
  }

  // A cell is some text, with its `field`, its `line` if it has one, and the `name` of its place.
  function refuse(cell, reason) {
    throw new Refusal(`${cell.name}, ${quoted(cell.text)}, ${reason}`, cell);
  }

  function quoted(text) {
    return `“${text.length > 40 ? `${text.slice(0, 40)}…` : text}”`;
  }

  function tidy(text) {
    return text.trim().replace(/^"([^"]*)"$/, "$1").trim().replaceAll("−", "-");
  }

  function readNumber(cell) {
    const [, digits, power = 0, sign] = cell.text.match(NUMBER) ?? refuse(cell, fault(cell));
    // Moving the exponent is exact, where dividing by 100 would round a second time.
    const value = Number(`${digits.replace(",", ".")}e${Number(power) - (sign ? 2 : 0)}`);
    if (Math.abs(value) > LARGEST) refuse(cell, "is too large. Use a larger unit.");
    return { ...cell, value, percent: Boolean(sign), mark: digits.match(/[.,]/)?.[0] };
  }

  function fault({ text, field }) {
    if (GROUPED.test(text)) return "seems to have its thousands marked. Remove those marks.";
    if (field !== "losses") return "is not a number.";
    if (MISSING.test(text)) {
      return `is a missing loss. Leaving it out is not safe: if it is unknown, ${FILL_IN}`;
    }
    if (/\S[\t;|]|\d[,\s]+[-+.]?\d|[a-z]"?,\s*[-+.]?\d/i.test(text)) {
      return "seems to have more than one column. Paste the losses alone, one on each line.";
    }
    return "is not a number. Each line needs one loss, such as 0, 0.25 or 25%.";
  }

  // 1,234 always has two readings. 1.234 has two only if 1234 is no more than `limit`.
  function refuseThousands(number, limit) {
    const { text, mark, value } = number;
    if (!THOUSANDS.test(text) || (mark === "." && 1000 * Math.abs(value) > limit)) return;
    const decimal = text.replace(/\d{3}(?=\s*%?$)/, "$&0");
    const whole = text.replace(mark, "");
    refuse(number, `can be read in two ways. Write ${decimal} for the decimal, or else ${whole}.`);
  }

  // The cells of a column, or of one row from a spreadsheet, with the blank ones among them.
  function split(text) {
    const lines = text.split(/\r\n?|\n/);
    const first = lines.findIndex((line) => line.trim());
    if (first < 0) throw new Refusal("Paste your losses, one on each line.", { field: "losses" });
    const used = lines.slice(first, lines.findLastIndex((line) => line.trim()) + 1);
    const row = used[0].trim().split("\t");
    const isRow = used.length === 1 && row.length > 2;
    const parts = isRow ? row : used;
    const count = parts.filter((part) => part.trim()).length;
    if (count > MOST + 1) refuseSoMany(); // one may be a header
    return parts.flatMap((part, index) => {
      if (!part.trim()) return [];
      const line = first + 1 + (isRow ? 0 : index);
      const name = isRow ? `Line ${line}, cell ${index + 1}` : `Line ${line}`;
      return { text: tidy(part), field: "losses", line, name, index };
    });
  }

  function refuseSoMany() {
    const most = MOST.toLocaleString("en");
    const advice = "Do not cut your sample down: use the package, as “Larger samples” shows below.";
    throw new Refusal(`This page takes at most ${most} losses. ${advice}`, { field: "losses" });
  }

  // A header is words. Digits may be part of a word, as in "f1_loss", but may not stand alone.
  function isHeader(cell) {
    const { text } = cell;
    if (NUMBER.test(text) || GROUPED.test(text) || text.includes("\t")) return false;
    const words = /\p{L}/u.test(text) && !/\d/.test(text.replace(/[\p{L}_]\d+/gu, ""));
    const slip = /^[a-z]\d+$/i.test(text); // such as O5
    if (words && !slip && !MISSING.test(text) && !WORD_FOR_A_VALUE.test(text)) return true;
    return refuse(cell, `${fault(cell)} If this line is a header, delete it.`);
  }

  function refuseMixtures(numbers) {
    const [first] = numbers;
    const other = numbers.find((number) => number.percent !== first.percent);
    if (other) {
      const [has, lacks] = other.percent ? ["has a", "has none"] : ["has no", "has one"];
      const advice = "Write every loss in the same way.";
      refuse(other, `${has} per cent sign, but ${first.name.toLowerCase()} ${lacks}. ${advice}`);
    }
    const marked = numbers.filter((number) => number.mark);
    const odd = marked.find((number) => number.mark !== marked[0].mark);
    if (odd) {
      const [its, theirs] = odd.mark === "," ? ["comma", "point"] : ["point", "comma"];
      const advice = "Use one of them for decimals, and do not mark thousands.";
      refuse(odd, `has a ${its}, but ${marked[0].name.toLowerCase()} has a ${theirs}. ${advice}`);
    }
  }

  // "7,1" may be row 7 of a CSV file, with the loss 1.
  function refuseCommaColumns(numbers, header) {
    const commas = numbers.filter((number) => number.mark === ",");
    const counted = (number, index) => parseInt(number.text) === parseInt(commas[0].text) + index;
    const numbered = commas.length === numbers.length && commas.length > 2 && commas.every(counted);
    if (commas.length && (numbered || header?.text.includes(","))) {
      const advice = "Paste the losses alone, or write them with decimal points.";
      refuse(commas[0], `may be two columns with a comma between them. ${advice}`);
    }
  }

  function readLosses(text, bound) {
    const cells = split(text);
    const header = isHeader(cells[0]) ? cells.shift() : null;
    if (!cells.length) refuse(header, "is not a number, and no losses follow it.");
    if (cells.length > MOST) refuseSoMany();
    const numbers = cells.map(readNumber);
    refuseMixtures(numbers);
    refuseCommaColumns(numbers, header);
    // One number such as 0,5 shows that the mark is a decimal one throughout.
    if (!numbers.some((number) => number.mark && !THOUSANDS.test(number.text))) {
      for (const number of numbers) refuseThousands(number, bound.value);
    }
    const high = numbers.find((number) => number.value > bound.value);
    if (high) {
      const advice = "That must be the largest loss that could ever occur, not the largest seen.";
      refuse(high, `is above the worst possible loss, ${bound.text}. ${advice}`);
    }
    return { numbers, notes: describe(numbers, header) };
  }

  // Say how the text was read, so that a slip which cannot be refused can still be seen.
  function describe(numbers, header) {
    const n = numbers.length;
    const [first] = numbers;
    const blanks = numbers.at(-1).index - first.index + 1 - n;
    const negative = numbers.find((number) => number.value < 0);
    const loneZero = first.text === "0" && n > 10 && numbers.slice(1).every(({ mark }) => mark);
    return [
      `Read ${n.toLocaleString("en")} ${n === 1 ? "loss" : "losses"}.`,
      header && `${header.name}, ${quoted(header.text)}, was taken as a header.`,
      header && GAIN.test(header.text) && "If larger is better, these are not yet losses.",
      !header && loneZero && `${first.name} counts as a loss of 0: delete it if it is a header.`,
      numbers.some(({ mark }) => mark === ",") && "Commas were read as decimal points.",
      blanks > 0 &&
        `Skipped ${blanks} ${blanks === 1 ? "blank" : "blanks"} between losses. ` +
          `If a blank stands for an unknown loss, ${FILL_IN}`,
      negative &&
        `${negative.name} is negative, and counts as a gain. ` +
          `If it is a code for “not marked”, ${FILL_IN}`,
    ].filter(Boolean);
  }

  function readField(field, text, limit) {
    const label = field === "bound" ? "worst possible loss" : field;
    const cell = { field, name: `The ${label}`, text: tidy(text) };
    if (!cell.text) throw new Refusal(`Give the ${label}.`, cell);
    const number = readNumber(cell);
    refuseThousands(number, limit);
    return number;
  }

  function readConfidence(text) {
    let number = readField("confidence", text, 100);
    if (!number.percent && number.value >= 50) {
      number = { ...readNumber({ ...number, text: `${number.text}%` }), text: number.text };
    }
    if (number.value < 0.5 || number.value > 0.999999) {
      refuse(number, "must be from 50% to 99.9999%. The usual choice is 95%.");
    }
    return number.value;
  }

  // Beside losses such as 12%, a target of 10 would mean 1000%, and anything would meet it.
  function refuseMixedUnits(loss, bound, target) {
    const signed = [loss, bound, target].find((number) => number?.percent);
    for (const number of [bound, target]) {
      if (!signed || !number || number.percent) continue;
      if (Math.abs(number.value) > 1 || bound.percent) {
        const advice = "Give the sign to the losses, the worst loss and the target, or to none.";
        refuse(number, `has no per cent sign, but ${signed.name.toLowerCase()} has one. ${advice}`);
      }
    }
  }

  // From the text of the four boxes to a problem for `calculatorLaw`, or a Refusal.
  function read(texts) {
    const bound = readField("bound", texts.bound, Infinity);
    const beta = readConfidence(texts.confidence);
    const target = texts.target.trim() ? readField("target", texts.target, bound.value) : null;
    const { numbers, notes } = readLosses(texts.losses, bound);
    refuseMixedUnits(numbers[0], bound, target);
    if (target && target.value >= bound.value) {
      const reason = "or any model would meet it";
      refuse(target, `must be below the worst possible loss, ${bound.text}, ${reason}.`);
    }
    return {
      losses: numbers.map((number) => number.value),
      bound: bound.value,
      beta,
      target: target?.value ?? null,
      percent: numbers[0].percent,
      notes,
    };
  }

  return { read, Refusal };
})();
