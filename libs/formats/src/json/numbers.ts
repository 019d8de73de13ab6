/** The number `sign digits × 10^exponent`, exactly. `digits` has no leading zeros. */
interface Decimal {
  sign: '' | '-';
  digits: string;
  exponent: number;
}

function decimalOf(text: string): Decimal {
  const [mantissa = '', power = '0'] = text.toLowerCase().split('e');
  const [whole = '', fraction = ''] = mantissa.split('.');
  const digits = (whole + fraction).replace(/^-?0*/, '') || '0';
  const sign = text.startsWith('-') && digits !== '0' ? '-' : '';
  return { sign, digits, exponent: Number(power) - fraction.length };
}

function withoutTrailingZeros({ sign, digits, exponent }: Decimal): Decimal {
  if (digits === '0') return { sign, digits, exponent: 0 };
  let length = digits.length;
  while (digits[length - 1] === '0') length -= 1;
  return { sign, digits: digits.slice(0, length), exponent: exponent + digits.length - length };
}

export function isWrittenAsInteger(text: string): boolean {
  return !/[.e]/i.test(text);
}

/** Whether `text` is written as an integer that fits a signed integer of that many bits. */
export function fitsInteger(text: string, bits: 32 | 64): boolean {
  return isWrittenAsInteger(text) && BigInt.asIntN(bits, BigInt(text)) === BigInt(text);
}

/** One spelling for each value: `100`, `100.0` and `1e2` all give `1e2`. */
export function spellByValue(text: string): string {
  const { sign, digits, exponent } = withoutTrailingZeros(decimalOf(text));
  return `${sign}${digits}e${exponent}`;
}

/** As Java prints a BigDecimal: `1.50` stays, and `1e3` becomes `1E+3`. */
export function spellAsBigDecimal(text: string): string {
  const { sign, digits, exponent } = decimalOf(text);
  const magnitude = exponent + digits.length - 1;
  if (exponent <= 0 && magnitude >= -6) return sign + withPoint(digits, -exponent);
  return `${sign}${withPoint(digits, digits.length - 1)}E${magnitude < 0 ? '' : '+'}${magnitude}`;
}

/** As Jackson prints a double: `1.0`, `1.0E7`, `"NaN"`. */
export function spellAsDouble(value: number): string {
  if (!Number.isFinite(value)) return `"${value}"`;
  if (Object.is(value, -0)) return '-0.0';
  const size = Math.abs(value);
  const plain = size === 0 || (size >= 1e-3 && size < 1e7);
  const [mantissa = '', power] = (plain ? String(value) : value.toExponential()).split('e');
  const fractional = mantissa.includes('.') ? mantissa : `${mantissa}.0`;
  return plain ? fractional : `${fractional}E${Number(power)}`;
}

function withPoint(digits: string, places: number): string {
  if (places === 0) return digits;
  const padded = digits.padStart(places + 1, '0');
  return `${padded.slice(0, -places)}.${padded.slice(-places)}`;
}

/** Exact, unlike `%`: 0.3 is a multiple of 0.1. */
export function isMultipleOf(text: string, divisorText: string): boolean {
  const value = withoutTrailingZeros(decimalOf(text));
  const divisor = withoutTrailingZeros(decimalOf(divisorText));
  if (divisor.digits === '0') return false;
  const shift = value.exponent - divisor.exponent;
  if (shift < 0) return value.digits === '0';
  // A divisor has fewer than four factors of 2 or 5 a digit, so more zeros change nothing.
  const zeros = Math.min(shift, 4 * divisor.digits.length);
  return BigInt(value.digits + '0'.repeat(zeros)) % BigInt(divisor.digits) === 0n;
}
