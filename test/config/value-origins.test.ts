import { expect, test } from 'vitest';
import { cli, project, run } from '../support/project.ts';

test('explain tells the system, the environment and a file that a variable names apart', () => {
  const root = project({
    'package.json': JSON.stringify({ type: 'module', dinistiq: { scan: ['app'] } }),
    'app/mailer.js': `@Singleton export class Mailer { folder = ''; region = ''; login = ''; }`,
    'config/beans/mailer.properties': 'folder=${user.dir}\nregion=${MAIL_REGION}\nlogin=${MAIL_LOGIN}',
    'login.txt': 'postmaster',
  });
  const env = { MAIL_REGION: 'eu', MAIL_LOGIN_FILE: 'login.txt' };
  const { status, output } = run(root, process.execPath, [cli, 'explain', 'mailer'], { env });
  expect(status, output).toBe(0);
  expect(output).toContain('user.dir is from the system');
  expect(output).toContain('MAIL_REGION is from the environment');
  expect(output).toContain('MAIL_LOGIN is from the secret file login.txt, which MAIL_LOGIN_FILE names');
  expect(output).not.toContain('postmaster');
});
