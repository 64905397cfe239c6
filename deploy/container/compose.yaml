# labsys with its catalogue on PostgreSQL and its jobs on a dask cluster. docs/admin/operating.md gives the first steps.
x-labsys: &labsys
  image: labsys
  init: true
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  labsys:
    <<: *labsys
    environment:
      PGPASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
      TZ: ${TZ:-UTC}
    volumes:
      - lab:/lab
      # With rslave, a share that the host mounts again appears here too. Docker Desktop needs rprivate.
      - type: bind
        source: ${SHARE:?set it in .env}
        target: /share
        read_only: true
        bind: {propagation: "${PROPAGATION:-rslave}"}
    tmpfs: [/tmp]
    # To serve the network, set web.certificate and web.key in labsys.toml, and take the address away here.
    ports: ["127.0.0.1:8765:8765"]
    networks: [default, catalogue, cluster]
    stop_grace_period: 1m
    depends_on:
      postgres: {condition: service_healthy}
      scheduler: {condition: service_started}

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: labsys
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: ["catalogue:/var/lib/postgresql/data"]
    networks: [catalogue]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, labsys]
      interval: 5s
      retries: 24

  scheduler:
    <<: *labsys
    command: [dask, scheduler, --port, "8786", --no-dashboard]
    tmpfs: [/tmp]
    networks: [cluster]

  worker:
    <<: *labsys
    command: [dask, worker, "tcp://scheduler:8786", --nthreads, "1", --no-nanny, --no-dashboard]
    # On disk, since a job's scan passes through it.
    volumes: [/tmp]
    networks: [cluster]
    mem_limit: ${WORKER_MEMORY:-4g}
    deploy: {replicas: 2}
    depends_on: [scheduler]

# Dask runs whatever it is sent, so nothing outside may reach its network.
networks:
  catalogue: {internal: true}
  cluster: {internal: true}

volumes:
  lab: {}
  catalogue: {}
