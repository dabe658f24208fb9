// Stand-ins for Docker, Kubernetes and systemd. A folder stands for the root of the file system.
import { cpSync, mkdirSync, readFileSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { parseAllDocuments } from 'yaml';
import { link, succeed, write } from './project.ts';

const pairsIn = (text) => Object.fromEntries(text.split(' ').map((pair) => pair.split('=')));
const below = (root, value) => (value.startsWith('/') ? join(root, value) : value);

/** Carries out a Dockerfile, with each stage in a folder from `newRoot`. Gives how the last stage is started. */
export function buildImage(context, newRoot) {
  const ignored = readFileSync(join(context, '.dockerignore'), 'utf8').trim().split('\n');
  const stages = new Map();
  let stage;
  for (const line of readFileSync(join(context, 'Dockerfile'), 'utf8').split('\n').filter(Boolean)) {
    const [instruction, ...words] = line.split(' ');
    const rest = words.join(' ');
    if (instruction === 'FROM') {
      stage = { root: newRoot(), env: {} };
      stages.set(words[2], stage);
    } else if (instruction === 'WORKDIR') {
      stage.cwd = join(stage.root, rest);
      mkdirSync(stage.cwd, { recursive: true });
    } else if (instruction === 'COPY') {
      const from = words[0].startsWith('--from=') ? stages.get(words.shift().split('=')[1]).root : context;
      const target = words.pop();
      for (const source of words) {
        const path = join(stage.cwd, target, target.endsWith('/') ? basename(source) : '');
        const filter = (file) => from !== context || !ignored.includes(relative(context, file));
        cpSync(join(from, source), path, { recursive: true, verbatimSymlinks: true, filter });
      }
    } else if (instruction === 'RUN') succeed(stage.cwd, 'sh', ['-c', rest], { env: stage.env });
    else if (instruction === 'ENV') Object.assign(stage.env, pairsIn(rest));
    else if (instruction === 'CMD') stage.command = JSON.parse(rest);
    else if (instruction !== 'USER') throw new Error(`${instruction} is not acted out.`);
  }
  return stage;
}

/** As the kubelet does: the files are in a dated folder, and each top name is a link through `..data`. */
function mountVolume(path, files) {
  const dated = '..2025_01_02_03_04_05.678';
  write(join(path, dated), files);
  link(path, '..data', dated);
  for (const top of new Set(Object.keys(files).map((name) => name.split('/')[0]))) link(path, top, `..data/${top}`);
}

/** Mounts the volumes of a Deployment's container below `root`. Gives the pod, the container and its variables. */
export function preparePod(manifest, root) {
  const documents = parseAllDocuments(manifest);
  for (const { errors } of documents) if (errors.length > 0) throw errors[0];
  const objects = documents.map((document) => document.toJS());
  const find = (kind, name) => objects.find((it) => it.kind === kind && it.metadata.name === name);
  const pod = objects.find(({ kind }) => kind === 'Deployment').spec.template.spec;
  const [container] = pod.containers;
  for (const { name, mountPath } of container.volumeMounts) {
    const { configMap, secret } = pod.volumes.find((volume) => volume.name === name);
    const data = configMap ? find('ConfigMap', configMap.name).data : find('Secret', secret.secretName).stringData;
    const items = (configMap ?? secret).items ?? Object.keys(data).map((key) => ({ key, path: key }));
    mountVolume(join(root, mountPath), Object.fromEntries(items.map(({ key, path }) => [path, data[key]])));
  }
  const env = Object.fromEntries(container.env.map(({ name, value }) => [name, below(root, value)]));
  return { pod, container, env };
}

/** Copies a unit's credentials below `root`. Gives how its service is started. */
export function prepareUnit(unit, root) {
  const all = (key) => [...unit.matchAll(new RegExp(`^${key}=(.*)`, 'gm'))].map(([, value]) => value);
  const credentials = '/run/credentials/unit';
  for (const [name, path] of all('LoadCredential').map((it) => it.split(':'))) {
    write(join(root, credentials), { [name]: readFileSync(join(root, path)) });
  }
  const variables = Object.entries(pairsIn(all('Environment').join(' ').replaceAll('%d', credentials)));
  return {
    cwd: join(root, all('WorkingDirectory')[0]),
    command: all('ExecStart')[0].split(' '),
    env: Object.fromEntries(variables.map(([name, value]) => [name, below(root, value)])),
  };
}
