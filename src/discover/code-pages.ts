/** The letters beyond ASCII that one word of a Western language may have. */
const ALPHABETS = [
  'àâæçéèêëîïôœùûüÿ',
  'äöüßé',
  'áéíóúñü',
  'áàâãçéêíóôõúü',
  'àèéìíîòóùú',
  'àçèéíïòóúü',
  'áäéèëíïóöúü',
  'åäöéüšž',
  'æøåéèêóòôäö',
  'õäöüšž',
  'áéíóúýþæöðø',
];

const LETTERS = /[A-Za-zÀ-ÖØ-öø-ÿŠšŽžŒœŸ]+/g;
/** A sign between two letters, other than an apostrophe or a dash; or a byte that Windows-1252 does not have. */
const STRAY_SIGN = /\p{L}[‚ƒ„†‡ˆ‰‹“”˜›¡¢£¤¥¦§¨«¬¯±²³¶¸¹»¼½¾¿÷™]+\p{L}|[\x81\x8d\x8f\x90\x9d]/u;
/** The scripts of East Asia take two bytes a character, and look like a heap of signs and letters. */
const HEAP = /[^\0-\x7f\s]{4}/;
const SIGN_AND_LETTER = /[¡-¿ƒ†‡ˆ‰×÷][À-ÿ]|[À-ÿ][¡-¿ƒ†‡ˆ‰×÷]|[¡-¿ƒ†‡ˆ‰]{3}/;

/** Whether a line that was read as Windows-1252 is more likely to be in another code page. */
export function looksForeign(line: string): boolean {
  if (STRAY_SIGN.test(line) || SIGN_AND_LETTER.test(HEAP.exec(line)?.[0] ?? '')) return true;
  return (line.match(LETTERS) ?? []).some(isForeignWord);
}

function isForeignWord(word: string): boolean {
  if (/\p{L}[À-ÞŠŽŒŸ]\p{Ll}/u.test(word)) return true;
  const accented = [...word.toLowerCase()].filter((letter) => letter > '\x7f');
  // Other scripts leave no plain letter in a word. A list of umlauts, as people type to try a file, does not either.
  const hasNoPlainLetter = accented.length === word.length && word.length > 3 && /[^äöüßåæøé]/i.test(word);
  return hasNoPlainLetter || !ALPHABETS.some((alphabet) => accented.every((letter) => alphabet.includes(letter)));
}
