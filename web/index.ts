export { listen, type ListenOptions } from './listen.js';
export { mount } from './mount.js';
export { HttpRequest, HttpResponse, requestScope } from './request-scope.js';
export { Middleware, RegisterableServlet, type UrlPattern } from './servlet.js';
export { servlets } from './servlets.js';
