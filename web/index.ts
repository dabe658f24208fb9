export { Health, HealthCheck, type Readiness } from './health.js';
export { listen, type ListenOptions } from './listen.js';
export { Middleware } from './middleware.js';
export { mount } from './mount.js';
export {
  beansOf,
  HttpRequest,
  HttpResponse,
  NodeRequest,
  NodeResponse,
  requestScope,
  type RequestBeans,
  type ScopeMiddleware,
} from './request-scope.js';
export { RegisterableServlet, type UrlPattern } from './servlet.js';
export { servlets } from './servlets.js';
