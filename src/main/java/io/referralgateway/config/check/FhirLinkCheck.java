package io.referralgateway.config.check;

import io.referralgateway.config.binding.ConfigProblems;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.format.fhir.guide.Guides;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import java.net.URI;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Checks a partner's {@code fhir} section. */
final class FhirLinkCheck {
  private final Partner partner;
  private final PartnerSettings.FhirLink link;
  private final Settings gateway;
  private final ConfigProblems problems;

  FhirLinkCheck(
      Partner partner, PartnerSettings.FhirLink link, Settings gateway, ConfigProblems problems) {
    this.partner = partner;
    this.link = link;
    this.gateway = gateway;
    this.problems = problems;
  }

  void run() {
    require(Guides.byId(link.guide()).isPresent(), "guide", "must be one of " + Guides.ids());
    boolean hosted = link.exchange() == PartnerSettings.Exchange.HOSTED;
    require(
        hosted == (link.sendTo() == null) || partner.settings().deliverVia() != null,
        "send-to",
        hosted
            ? "nothing is sent to a hosted partner; remove it or change fhir.exchange"
            : "is missing; set it, or set fhir.exchange to hosted");
    require(
        !hosted || gateway.http().listen() != null, "exchange", "hosted needs gateway.http.listen");
    requireWebAddress(link.sendTo(), "send-to");
    requireWebAddress(link.readFrom(), "read-from");
    require(!link.poll().isNegative(), "poll", "must not be negative; 0 turns polling off");
    checkToken(hosted);
    checkNotices(hosted);
    Optional.ofNullable(link.newTasks()).ifPresent(this::checkNewTasks);
    require(
        link.exchange() != PartnerSettings.Exchange.TASK
            || (partner.canCall() && gateway.http().listen() != null),
        "exchange",
        "task needs gateway.http.listen and a token, since the partner reads the referral on the"
            + " gateway");
    require(
        link.sendToken() == null || link.sendToken().reveal().matches("[!-~]+"),
        "send-token",
        "must be printable ASCII without spaces, and not empty");
    Optional.ofNullable(link.oauth()).ifPresent(this::checkOAuth);
  }

  private void checkToken(boolean hosted) {
    if (hosted && !partner.canCall()) {
      problems.problem(
          partner.key("token"), "is missing; a hosted partner needs one to read its Tasks");
    } else if (!link.isPolled() && (!partner.canCall() || gateway.http().listen() == null)) {
      problems.warn(
          partner.key("token"),
          "this partner cannot send anything without a token and gateway.http.listen");
    }
  }

  private void checkNotices(boolean hosted) {
    require(hosted || link.notifyUrl() == null, "notify-url", "is only for a hosted partner");
    require(hosted || link.notifyEmail() == null, "notify-email", "is only for a hosted partner");
    requireWebAddress(link.notifyUrl(), "notify-url");
    if (link.notifyEmail() != null) {
      require(
          SettingsCheck.isMailAddress(link.notifyEmail()),
          "notify-email",
          "must be one e-mail address");
      require(gateway.mail() != null, "notify-email", "needs gateway.mail");
    }
  }

  private void checkOAuth(PartnerSettings.OAuth oauth) {
    require(link.sendToken() == null, "send-token", "cannot be used together with fhir.oauth");
    OAuthCheck.check(oauth, partner.key("fhir.oauth"), problems);
  }

  private void checkNewTasks(String search) {
    require(
        search.matches("[\\w:.-]+=[\\w:./|,%~@+-]+(&[\\w:.-]+=[\\w:./|,%~@+-]+)*")
            && !search.matches(".*%(?!\\p{XDigit}{2}).*"),
        "new-tasks",
        "must be the parameters of a search for Tasks, such as owner=Organization/county-hub");
    require(
        link.server().isPresent() && partner.refers(),
        "new-tasks",
        "is only for a referrer that has a server, so it needs refers-to, and fhir.send-to or"
            + " read-from");
  }

  private void requireWebAddress(@Nullable URI address, String setting) {
    require(
        address == null || SettingsCheck.isWebAddress(address),
        setting,
        "must be an http or https URL without a query or a password");
  }

  private void require(boolean condition, String setting, String fault) {
    if (!condition) {
      problems.problem(partner.key("fhir." + setting), fault);
    }
  }
}
