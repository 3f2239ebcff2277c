# Build from the top of the checkout: docker build -f docker/Dockerfile .
FROM python:3.11-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/palletwatch \
    && /opt/palletwatch/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim
RUN useradd --uid 10001 --create-home palletwatch \
    && install --directory --owner palletwatch --mode 700 /data
COPY --from=build /opt/palletwatch /opt/palletwatch
# The filters are compiled for the processor at hand, on the first start.
ENV PATH=/opt/palletwatch/bin:$PATH
ENV PALLETWATCH_DATA=/data
ENV NUMBA_CACHE_DIR=/data/compiled
ENV PYTHONUNBUFFERED=1
USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
CMD ["palletwatch", "serve", "--host", "0.0.0.0", "--port", "8000"]
