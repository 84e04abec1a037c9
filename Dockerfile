FROM python:3.11-bookworm AS build
RUN python -m venv /opt/mendcast
ENV PATH=/opt/mendcast/bin:$PATH PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /source

# The dependencies get a layer of their own. OpenCV's headless wheel stands in for the usual one,
# as there is no window here.
COPY pyproject.toml .
RUN python -c "import tomllib; print(*tomllib.load(open('pyproject.toml', 'rb'))['project']['dependencies'], sep='\n')" \
        | sed 's/^opencv-python/&-headless/' > /tmp/requirements.txt \
    && pip install --requirement /tmp/requirements.txt
COPY . .
RUN pip install --no-deps .

FROM python:3.11-slim-bookworm
# For microphones and speakers.
RUN apt-get update && apt-get install --yes --no-install-recommends libasound2 libpulse0 \
    && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/mendcast /opt/mendcast
ENV PATH=/opt/mendcast/bin:$PATH
RUN useradd --uid 10001 --no-create-home mendcast
USER 10001
ENTRYPOINT ["mendcast"]
CMD ["--help"]
