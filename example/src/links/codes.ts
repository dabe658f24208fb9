import { randomInt } from 'node:crypto';
import { Property, Singleton } from 'dinistiq';

/** Makes the short part of a link. */
@Singleton
export class Codes {
  @Property({ required: true }) alphabet!: string;
  @Property({ required: true, type: 'Byte' }) length!: number;

  next(): string {
    return Array.from({ length: this.length }, () => this.alphabet[randomInt(this.alphabet.length)]).join('');
  }
}
