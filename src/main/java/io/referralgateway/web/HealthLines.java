package io.referralgateway.web;

import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.clinical.Statement.Aspect;
import java.util.List;

/** Statements for a page. */
final class HealthLines {
  private HealthLines() {}

  /**
   * A line each, without the codes. A file of which there is no more to say is only among the
   * documents.
   */
  static List<String> of(List<Statement> statements) {
    return statements.stream()
        .filter(each -> !each.isOnlyAFile())
        .map(each -> each.words(Aspect.CODE))
        .distinct()
        .toList();
  }
}
