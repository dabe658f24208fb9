import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { npm } from '../support/installed.ts';
import { checkout, folder, project, succeed, write } from '../support/project.ts';
import { filesOf, sectionsOf } from '../support/samples.ts';

// It types into the file, completes with the keys that the manual names, and jumps with its mapping.
const SESSION = `
local seen = {}
local function keys(text) vim.api.nvim_feedkeys(vim.api.nvim_replace_termcodes(text, true, false, true), 't', false) end
local steps = {
  function() vim.api.nvim_buf_set_lines(0, 1, 2, true, { 'lenght=7' }); return true end,
  function()
    local problem = vim.diagnostic.get(0)[1]
    seen.problem = problem and { problem.lnum, problem.col, problem.end_col, problem.message }
    return problem
  end,
  function() keys('Goalph<C-x><C-o>'); return true end,
  function() seen.completed = vim.api.nvim_get_current_line(); return #seen.completed > 4 end,
  function() keys('<Esc>0gd'); return true end,
  function()
    seen.jumped = { vim.fn.expand('%:.'), vim.api.nvim_get_current_line() }
    return vim.bo.filetype == 'typescript'
  end,
}
local began = vim.loop.now()
local function go()
  if steps[1]() then table.remove(steps, 1) end
  if #steps > 0 and vim.loop.now() - began < 90000 then return vim.defer_fn(go, 100) end
  vim.fn.writefile({ vim.json.encode(seen) }, 'seen.json')
  vim.cmd('qall!')
end
vim.defer_fn(go, 100)`;

test("Neovim, with the manual's lines, sees a problem in the example, completes a key and jumps to its member", () => {
  const dinistiq = { scan: ['example/src'], external: ['servletContext'], emitsTypes: true };
  const root = project(
    { 'package.json': JSON.stringify({ type: 'module', dinistiq }), 'session.lua': SESSION },
    { packages: ['@types', '@electric-sql', 'typescript', 'express', 'helmet', 'pg', 'ws'] },
  );
  for (const path of ['example/src', 'example/tsconfig.json', 'config'])
    cpSync(join(checkout, path), join(root, path), { recursive: true });
  write(root, filesOf(sectionsOf('docs/editors.md').find(({ title }) => title === 'Neovim').blocks));
  const home = folder();
  succeed(root, 'nvim', ['--headless', '-n', '-u', 'init.lua', 'config/beans/codes.properties', '-S', 'session.lua'], {
    env: { XDG_CONFIG_HOME: home, XDG_DATA_HOME: home, XDG_CACHE_HOME: home, XDG_STATE_HOME: home },
  });
  expect(JSON.parse(readFileSync(join(root, 'seen.json'), 'utf8'))).toEqual({
    problem: [1, 0, 6, expect.stringContaining('Did you mean length?')],
    completed: expect.stringMatching(/^alphabet=?$/),
    jumped: ['example/src/links/codes.ts', expect.stringContaining('alphabet!: string')],
  });
});

test('one command packs the VS Code extension, which asks for a trusted workspace', () => {
  const root = folder();
  const filter = (path) => !/(?:node_modules|dist)$/.test(path);
  for (const path of ['package.json', 'editors'])
    cpSync(join(checkout, path), join(root, path), { recursive: true, filter });
  npm(root, 'run', 'vscode');
  const unzipped = (path) => succeed(root, 'unzip', ['-p', 'dinistiq.vsix', `extension/${path}`]);
  const manifest = JSON.parse(unzipped('package.json'));
  expect(manifest.capabilities.untrustedWorkspaces.supported).toBe(false);
  expect(unzipped(manifest.main)).toContain('node_modules/dinistiq/dist/cli.js');
});
