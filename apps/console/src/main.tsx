import { render } from 'preact';
import { followLinks, restoreBasePath } from './core/router.js';
import { App } from './shell/app.js';
import { applyTheme } from './shell/theme.js';

applyTheme();
restoreBasePath();
followLinks();
render(<App />, document.body);
