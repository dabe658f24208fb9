import { basename, dirname, extname, relative, sep } from 'node:path';
import { defaultName, nearest, suggest } from '../../model/names.js';
import { Findings } from '../../problems/findings.js';
import { literalName } from '../../properties/grammar.js';
import { readEntries } from './entries.js';
import { isFolder, propertiesBelow } from '../folders.js';
import { isConfigFolder, CONFIG_FOLDERS, type UnreadPath } from './config-files.js';

const PROPERTIES = /\.properties$/i;
const MISNAMED = /\.(?:properties\.txt|prop\w*)$/i;
const OTHER_FORMAT = /\.(?:ya?ml|json[5c]?|toml|ini|env|conf|cfg|xml|[cm]?[jt]s)$/i;
const STAGE = /^(?:dev(?:elopment)?|prod(?:uction)?|test(?:ing)?|staging|local)$/i;
/** Names that say nothing of a tool, and so suggest the application's own configuration. */
const GENERAL =
  /^(?:app(?:lication)?|config(?:uration)?|settings?|service|dinistiq|beans?|defaults?|main|extra|overrides?)(?:[-_.]|$)/i;

const WHERE_IT_BELONGS =
  'Declarations belong in dinistiq/, and settings in beans/<bean>.properties or, as bean.key=value, in beans.properties. For flat values, name the file in the option properties.';

/** Says where a file or folder belongs, if it looks as if it were meant for us. Notes and other libraries' files do not. */
export function whereItBelongs({ path, within }: UnreadPath, isBean: (name: string) => boolean): string | undefined {
  if (isFolder(path)) return whereFolderBelongs(path, within);
  const name = basename(path);
  const stem = name.replace(/\.[^.]*$/, '');
  if (within === 'profiles') {
    const isConfiguration = MISNAMED.test(name) || (OTHER_FORMAT.test(name) && STAGE.test(stem));
    return isConfiguration ? `A profile is a folder, like profiles/${stem}/beans/<bean>.properties.` : undefined;
  }
  if (within === 'root') {
    const isOurs = PROPERTIES.test(name)
      ? isMeantForUs(path, stem, isBean)
      : /^application(?:-\w+)?\.ya?ml$/i.test(name);
    if (!isOurs) return undefined;
    return isBean(stem)
      ? `Settings for the bean ${stem} belong in beans/${name}, in the folder that this file is in.`
      : WHERE_IT_BELONGS;
  }
  const isMisspelt = nearest(extname(name).slice(1), ['properties']) !== undefined && !/[~#]$/.test(name);
  if (MISNAMED.test(name) || isMisspelt || isBean(name)) return 'Its name must end in .properties.';
  // Other libraries have a folder named defaults too.
  if (!OTHER_FORMAT.test(name) || (within === 'defaults' && !isBean(stem))) return undefined;
  return `Only .properties files are read here. Write its keys into ${within}/${stem}.properties.`;
}

/** Kafka, log4j and others have `.properties` files too. Ours shows by its name, its place, or its lines. */
function isMeantForUs(file: string, stem: string, isBean: (name: string) => boolean): boolean {
  const isInProfile = basename(dirname(dirname(file))).toLowerCase() === 'profiles';
  if (isBean(stem) || GENERAL.test(stem) || STAGE.test(stem) || isInProfile) return true;
  return readEntries(file, new Findings()).some(({ key, value }) => {
    const [head = ''] = key.split('.');
    const [word = ''] = value.trim().split('(');
    return (
      isBean(head) ||
      (value.includes('(') && literalName(word) !== undefined) ||
      (/^\p{Lu}/u.test(word) && isBean(defaultName(word)))
    );
  });
}

function whereFolderBelongs(folder: string, within: UnreadPath['within']): string | undefined {
  const files = propertiesBelow(folder);
  if (files.length === 0) return undefined;
  if (within === 'profiles') return 'A profile has no profiles of its own. Move them up to the root.';
  if (within !== 'root') return `The folders inside ${within}/ are not looked into. Move its files up.`;
  const name = basename(folder);
  const meant = nearest(name, CONFIG_FOLDERS);
  if (meant) return suggest(name, meant).trim();
  const isLikeRoot = files.some((file) => isConfigFolder(relative(folder, file).split(sep)[0] ?? ''));
  return isLikeRoot ? `If it is a profile, it belongs in profiles/${name}/.` : undefined;
}
