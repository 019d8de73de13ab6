// These share one server. The first counts on its being empty.
import './without-review/subjects.js';
import './without-review/deletes.js';
import './without-review/annotations.js';
import './without-review/settings.js';
import './without-review/compatibility.js';
