import type { ConfigFile } from '../discover/roots/config-files.js';
import type { BeanDefinition, Origin } from '../model/definitions.js';
import type { Omitted } from '../model/omitted.js';

/** The declarations, without those of the beans that other entry points need. What they name is not even loaded. */
export function withoutOmittedLines(files: readonly ConfigFile[], { beans }: Omitted): readonly ConfigFile[] {
  if (beans.size === 0) return files;
  return files.map((file) =>
    isOfApplication(file.root) ? { ...file, entries: file.entries.filter(({ key }) => !beans.has(key)) } : file,
  );
}

/** A class may be in the wiring as a base, or for one of its `@Bean` methods, and still give beans that were left out. */
export function withoutOmittedBeans(all: readonly BeanDefinition[], { beans }: Omitted): readonly BeanDefinition[] {
  if (beans.size === 0) return all;
  const isFromWiring = ({ origin }: BeanDefinition): boolean =>
    (origin.kind === 'scanned' || origin.kind === 'factory') && origin.file !== undefined && isOfApplication(origin);
  const isOmitted = (bean: BeanDefinition | undefined): boolean =>
    bean !== undefined && isFromWiring(bean) && (beans.has(bean.name) || isOmitted(bean.factory));
  return all.filter((bean) => !isOmitted(bean));
}

function isOfApplication(owner: Pick<Origin, 'module' | 'package'>): boolean {
  return owner.module === undefined && owner.package === undefined;
}
