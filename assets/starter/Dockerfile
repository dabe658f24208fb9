FROM node:22-slim AS build
WORKDIR /build
COPY . .
RUN npm ci && npm run build && npm prune --omit=dev

FROM node:22-slim
WORKDIR /app
COPY --from=build /build/package.json ./
COPY --from=build /build/node_modules node_modules
COPY --from=build /build/dist dist
COPY config config
ENV NODE_ENV=production DINISTIQ__HOST=0.0.0.0
USER node
CMD ["node", "dist/main.js"]
