-- An organisation, a service or a location, with its values as JSON. The columns after "retired" repeat what a search needs.
CREATE TABLE listing (
  id              TEXT NOT NULL,
  kind            TEXT NOT NULL,
  organization_id TEXT NOT NULL,
  source          TEXT NOT NULL,
  fields          TEXT NOT NULL,
  edited          TEXT NOT NULL,
  modified_at     BIGINT NOT NULL,
  retired         INTEGER NOT NULL,
  terms           TEXT NOT NULL,
  name            ${sorted} NOT NULL,
  minimum_age     INTEGER NOT NULL,
  maximum_age     INTEGER NOT NULL,
  waiting         INTEGER NOT NULL,
  assured_date    ${sorted} NOT NULL,
  PRIMARY KEY (id, kind)
);

CREATE INDEX listing_by_organization ON listing (organization_id);
CREATE INDEX listing_by_source ON listing (source, organization_id);

-- What finds a listing that is in use: a need, a ZIP code, a language, a name or a word.
CREATE TABLE listing_term (
  term ${sorted} NOT NULL,
  id   TEXT NOT NULL,
  PRIMARY KEY (term, id)
) ${keyed};

-- The organisations that an administrator has made partners. Each change of one gives it a new version.
CREATE TABLE admission (
  organization_id TEXT PRIMARY KEY,
  suspended       INTEGER NOT NULL,
  version         ${sorted} NOT NULL
);

-- Its one row changes with any admission, so that a gateway learns of that by one small read.
CREATE TABLE admission_version (
  id      INTEGER PRIMARY KEY,
  version TEXT NOT NULL
);

-- The file that an administrator has previewed, and not yet imported.
CREATE TABLE listing_upload (
  actor   TEXT PRIMARY KEY,
  name    TEXT NOT NULL,
  content ${bytes} NOT NULL
);

-- What somebody says is wrong with a service's listing, until it is dealt with.
CREATE TABLE listing_report (
  id              TEXT PRIMARY KEY,
  organization_id TEXT NOT NULL,
  service         TEXT NOT NULL,
  partner         TEXT NOT NULL,
  at              BIGINT NOT NULL,
  words           TEXT NOT NULL
);

-- A need for which the directory had no service in a ZIP code. One person's searches count once a day.
CREATE TABLE unmet_need (
  day         BIGINT NOT NULL,
  need        TEXT NOT NULL,
  postal_code TEXT NOT NULL,
  actor       TEXT NOT NULL,
  partner     TEXT NOT NULL,
  at          BIGINT NOT NULL,
  PRIMARY KEY (day, need, postal_code, actor)
);
