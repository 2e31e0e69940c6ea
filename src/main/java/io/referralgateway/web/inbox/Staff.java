package io.referralgateway.web.inbox;

import io.referralgateway.config.Setup;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Desk;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.security.Actor;
import io.referralgateway.store.patient.DisclosureStore;
import io.referralgateway.web.DisplayFormats;
import io.referralgateway.web.RequestException;
import jakarta.servlet.http.HttpServletRequest;
import java.time.LocalDate;
import java.time.ZonedDateTime;
import org.springframework.security.core.Authentication;

/** Somebody who is signed in to a partner's inbox. */
record Staff(Actor actor, Partner partner, DisplayFormats show) {
  static Staff of(Authentication signedIn, Setup setup) {
    Actor actor = Actor.of(signedIn);
    return new Staff(
        actor,
        setup
            .directory()
            .byId(actor.partner())
            .orElseThrow(() -> RequestException.notFound("organisation")),
        DisplayFormats.of(actor, setup));
  }

  /** The desk that a path is under. */
  Desk deskAt(HttpServletRequest request) {
    return request.getRequestURI().matches("/inbox/sent(/.*)?") ? sent() : received();
  }

  DisclosureStore.Reader at(Desk desk) {
    return DisclosureStore.Reader.at(desk, name());
  }

  Desk received() {
    return Desk.received(partner.id());
  }

  Desk sent() {
    return Desk.sent(partner.id());
  }

  static String pathOf(Desk desk) {
    return desk.isSent() ? "/inbox/sent" : "/inbox";
  }

  /**
   * A referrer can refer again once a referral has ended without help, and a recipient can pass on
   * one that is open.
   */
  boolean maySendOn(Desk desk, Referral referral) {
    State state = referral.state();
    return partner.refers()
        && (desk.isSent()
            ? state == State.DECLINED || state == State.FAILED || state == State.CANCELLED
            : LifeCycle.isChangeable(state));
  }

  String name() {
    return actor.name();
  }

  ZonedDateTime now() {
    return ZonedDateTime.now(show.zone());
  }

  LocalDate today() {
    return LocalDate.now(show.zone());
  }
}
