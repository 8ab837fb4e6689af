# Database servers for the tests and the example. CONTRIBUTING.md has their URLs.
services:
  postgres:
    image: postgres:15
    environment:
      POSTGRES_USER: restzilla
      POSTGRES_PASSWORD: restzilla
      POSTGRES_DB: restzilla
    ports:
      - '127.0.0.1:5432:5432'
    healthcheck:
      test: ['CMD-SHELL', 'pg_isready -h 127.0.0.1 -U restzilla']
      interval: 2s
      retries: 30
  mariadb:
    image: mariadb:10.11
    environment:
      MARIADB_ROOT_PASSWORD: restzilla
      MARIADB_DATABASE: restzilla
    ports:
      - '127.0.0.1:3306:3306'
    healthcheck:
      test: ['CMD', 'healthcheck.sh', '--connect', '--innodb_initialized']
      interval: 2s
      retries: 30
