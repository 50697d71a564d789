# From the project's root: docker build -f deploy/Dockerfile -t phongdoc .
FROM python:3.11-slim-bookworm

RUN apt-get update \
    && apt-get install -y --no-install-recommends espeak-ng ffmpeg fonts-hanazono fonts-liberation2 \
        libreoffice-calc libreoffice-impress libreoffice-math libreoffice-writer tesseract-ocr tesseract-ocr-fra tesseract-ocr-vie \
    && rm -rf /var/lib/apt/lists/*

COPY pyproject.toml README.md requirements.lock /source/
COPY indexer /source/indexer
COPY portal /source/portal
COPY schemas /source/schemas
RUN pip install --no-cache-dir --constraint /source/requirements.lock '/source[postgresql,pkcs11]' \
    && useradd --uid 1000 --create-home phongdoc \
    && install -d -o phongdoc -m 700 /data /backups

USER phongdoc
ENV PHONGDOC_DATA=/data
VOLUME /data
EXPOSE 8000
ENTRYPOINT ["phongdoc"]
CMD ["serve", "--host", "0.0.0.0"]
