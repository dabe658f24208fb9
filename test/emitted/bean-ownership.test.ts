import { Bean, Factory, Lazy, PostConstruct, PreDestroy, Prototype, Singleton } from 'dinistiq';
import { describe, expect, test } from 'vitest';
import { problem, wire } from '../support/containers.ts';

function pools() {
  const log = [];
  class Pool {
    @PostConstruct open() {
      log.push('open');
    }
    @PreDestroy close() {
      log.push('close');
    }
  }
  return { Pool, log };
}

describe('an object that a factory hands on', () => {
  test('is closed once if it is a bean already', async () => {
    const { Pool: Base, log } = pools();
    @Singleton
    class Pool extends Base {}
    @Factory
    class Maker {
      @Bean(Object) alias(pool: Pool) {
        return pool;
      }
    }
    await wire([Pool, Maker]).close();
    expect(log).toEqual(['open', 'close']);
  });

  test('is never closed if it is an external bean', async () => {
    const { Pool, log } = pools();
    const pool = new Pool();
    @Factory
    class Maker {
      @Bean(Object) alias() {
        return pool;
      }
    }
    await wire([Maker], { externals: { pool } }).close();
    expect(log).toEqual(['open']);
  });

  test('is neither initialised nor closed if it overrides a bean', async () => {
    const { Pool: Base, log } = pools();
    @Singleton
    class Pool extends Base {}
    const double = new Pool();
    @Factory
    class Maker {
      @Bean(Object) alias() {
        return double;
      }
    }
    await wire([Pool, Maker], { overrides: [[Pool, double]] }).close();
    expect(log).toEqual([]);
  });

  test('is neither initialised nor closed if it is a double from mock', async () => {
    const { Pool: Base, log } = pools();
    @Singleton
    class Pool extends Base {}
    @Factory
    class Maker {
      @Bean(Object) alias(pool: Pool) {
        return pool;
      }
    }
    const container = wire([Pool, Maker], { only: ['alias', Maker], mock: () => new Pool() });
    expect(container.getBean('alias')).toBeInstanceOf(Pool);
    await container.close();
    expect(log).toEqual([]);
  });

  test('is closed by the singleton that takes it from a prototype which was looked up', async () => {
    const { Pool, log } = pools();
    const pool = new Pool();
    @Factory
    class Maker {
      @Bean(Object) @Prototype borrowed() {
        return pool;
      }
      @Bean(Object) @Lazy kept() {
        return pool;
      }
    }
    const container = wire([Maker]);
    container.getBean('borrowed');
    container.getBean('kept');
    await container.close();
    expect(log).toEqual(['open', 'close']);
  });

  test('is not initialised again after a second bean of it has failed', async () => {
    const { Pool, log } = pools();
    const pool = new Pool();
    @Factory
    class Maker {
      @Bean(Object) first() {
        return pool;
      }
      @Bean(Object) @Lazy second() {
        return pool;
      }
      @Bean(Object) @Lazy third() {
        return pool;
      }
    }
    const container = wire([Maker], { files: { 'beans/second.properties': 'colour=red' } });
    await problem(() => container.getBean('second'), 'unknown-property');
    container.getBean('third');
    await container.close();
    expect(log).toEqual(['open', 'close']);
  });
});
