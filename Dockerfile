ARG PYTHON=3.11.13

# The full image has a compiler, for platforms where a dependency has no wheel.
FROM python:${PYTHON}-bookworm AS build
RUN python -m venv /opt/actistream
WORKDIR /source
COPY pyproject.toml README.md LICENSE ./
COPY core core
COPY schemas schemas
COPY replay replay
COPY services services
COPY research research
COPY cli cli
RUN /opt/actistream/bin/pip install --no-cache-dir .

FROM python:${PYTHON}-slim-bookworm
RUN useradd --create-home --uid 10001 actistream && install -d -o actistream /data
COPY --from=build /opt/actistream /opt/actistream
ENV PATH=/opt/actistream/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    NUMBA_CACHE_DIR=/home/actistream/kernels \
    ACTISTREAM_REGISTRY=/data/devices.json
USER 10001
WORKDIR /data
# Compile the kernels now, so that no container has to when it starts.
RUN python -c "from actistream_services.worker.warm_up import warm_up; warm_up()"
CMD ["actistream", "--help"]
