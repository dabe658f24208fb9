import { Property, Singleton } from 'dinistiq';

@Singleton
export class Greeter {
  /** Set in config/defaults/greeter.properties, and overridden in config/beans/greeter.properties. */
  @Property({ required: true }) greeting!: string;

  greet(name: string): string {
    return `${this.greeting}, ${name}!`;
  }
}
