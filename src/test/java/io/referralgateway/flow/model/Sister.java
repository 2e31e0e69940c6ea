package io.referralgateway.flow.model;

import java.util.Locale;
import org.apache.commons.lang3.StringUtils;

/**
 * The patients: made-up sisters, with a record number each and one insurance number between them.
 */
enum Sister {
  TESS("1968-02-29"),
  BEA("1971-07-07"),
  /** She has one referral at a time, and is then erased. */
  UNA("1974-04-04");

  final String born;

  Sister(String born) {
    this.born = born;
  }

  Sister other() {
    return this == TESS ? BEA : TESS;
  }

  String given() {
    return StringUtils.capitalize(name().toLowerCase(Locale.ROOT));
  }

  String record() {
    return "MRN-" + given();
  }
}
