# From the repository's root: docker build -f deploy/container/Dockerfile -t labsys .
FROM python:3.11-slim AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY importers importers
COPY labsys labsys
COPY reports reports
COPY storage storage
RUN python -m venv /opt/labsys \
    && /opt/labsys/bin/pip install --no-cache-dir -c constraints.txt ".[cluster,native,postgres,sign]"

FROM python:3.11-slim
RUN useradd --uid 10001 --no-create-home --home-dir /tmp labsys && install -d -o labsys -g labsys /lab
COPY --from=build /opt/labsys /opt/labsys
ENV PATH=/opt/labsys/bin:$PATH LABSYS_LAB=/lab MPLCONFIGDIR=/tmp/matplotlib
USER labsys
WORKDIR /tmp
EXPOSE 8765
CMD ["labsys", "serve", "--host", "0.0.0.0", "--port", "8765"]
