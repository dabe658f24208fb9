import { Singleton } from 'dinistiq';

@Singleton
export class Log {
  enabled = true;

  /** One line for each call, whatever the text holds. */
  write(text: string): void {
    if (this.enabled) console.log(`${new Date().toISOString()} ${text.replace(/\p{Cc}/gu, ' ')}`);
  }
}
