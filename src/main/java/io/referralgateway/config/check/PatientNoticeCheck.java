package io.referralgateway.config.check;

import io.referralgateway.config.binding.ConfigProblems;
import io.referralgateway.config.settings.MessageBundles;
import io.referralgateway.config.settings.PatientNoticeSettings;
import io.referralgateway.config.settings.Settings;

/** Checks {@code gateway.patient-notices} and the site's message bundles. */
final class PatientNoticeCheck {

  private static final String KEY = "gateway.patient-notices.";
  private static final int SHORTEST_SECRET = 24;

  private PatientNoticeCheck() {}

  static void check(Settings settings, ConfigProblems problems) {
    PatientNoticeSettings notices = settings.patientNotices();
    problems.require(
        !notices.email() || settings.mail() != null, KEY + "email", "needs gateway.mail");
    problems.require(
        !notices.areOn() || settings.http().listen() != null,
        KEY + (notices.email() ? "email" : "text.url"),
        "needs gateway.http.listen, where its links lead");
    problems.require(
        notices.linkLasts().toMillis() > 0, KEY + "link-lasts", "must be longer than zero");
    problems.require(
        notices.askAfter().toMillis() > 0, KEY + "ask-after", "must be longer than zero");
    PatientNoticeSettings.TextProvider text = notices.text();
    if (text != null) {
      problems.require(
          text.url() != null && SettingsCheck.isWebAddress(text.url()),
          KEY + "text.url",
          "must be an http or https URL without a query or a password");
      problems.require(
          text.body().contains(PatientNoticeSettings.TextProvider.TO)
              && text.body().contains(PatientNoticeSettings.TextProvider.TEXT),
          KEY + "text.body",
          "must have {to} and {text}");
      problems.require(
          (text.username() == null) == (text.password() == null)
              && (text.token() == null || text.password() == null),
          KEY + "text.password",
          "set both this and username, or else token");
      problems.require(
          text.replySecret() != null
              && text.replySecret().reveal().matches("[\\w-]{" + SHORTEST_SECRET + ",}"),
          KEY + "text.reply-secret",
          "must be at least "
              + SHORTEST_SECRET
              + " random letters and digits, so that the provider can post a patient's STOP");
    }
    new MessageBundles(settings)
        .faults().stream()
            .findFirst()
            .ifPresent(fault -> problems.problem("gateway.messages-dir", fault));
  }
}
