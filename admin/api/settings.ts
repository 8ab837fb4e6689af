import type { PageSettings } from '../model/types';

export const settings = JSON.parse(
  document.querySelector<HTMLMetaElement>('meta[name="restzilla-settings"]')!.content,
) as PageSettings;

const TOKEN = `restzilla-token:${settings.model}`;

/** It is kept for this tab only. */
export const token = {
  get: (): string | null => sessionStorage.getItem(TOKEN),
  set: (value: string | null): void =>
    value ? sessionStorage.setItem(TOKEN, value) : sessionStorage.removeItem(TOKEN),
};
