export { RestzillaAdminModule, type RestzillaAdminOptions } from './admin.module.js';
