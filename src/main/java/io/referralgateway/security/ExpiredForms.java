package io.referralgateway.security;

import static java.util.Objects.requireNonNullElse;

import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import org.apache.commons.lang3.StringUtils;
import org.springframework.security.access.AccessDeniedException;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.security.web.access.AccessDeniedHandler;
import org.springframework.security.web.access.AccessDeniedHandlerImpl;
import org.springframework.security.web.csrf.CsrfException;

/**
 * Answers a form of the gateway's own whose token is from an earlier session. It is never taken,
 * and its sender is led to where they can go on. Whatever else is denied gets the usual page.
 */
final class ExpiredForms implements AccessDeniedHandler {
  /** The parameter of the sign-in page that names the draft to go back to. */
  static final String RESUME = "resume";

  /** Somebody who was called away may take long to sign in again. */
  private static final Duration DRAFT_WAITS = Duration.ofHours(12);

  private final AccessDeniedHandler usual = new AccessDeniedHandlerImpl();

  /** Signing in and out need no token where the browser says that the form is the gateway's own. */
  static boolean needsNoToken(HttpServletRequest request) {
    return request.getRequestURI().matches("/login|/logout")
        && "same-origin".equals(request.getHeader("Sec-Fetch-Site"));
  }

  @Override
  public void handle(
      HttpServletRequest request, HttpServletResponse response, AccessDeniedException denial)
      throws IOException, ServletException {
    // Another site must not get to fill a form in.
    boolean isOwn =
        requireNonNullElse(request.getHeader("Sec-Fetch-Site"), "same-origin")
            .equals("same-origin");
    Optional<String> next =
        denial instanceof CsrfException
                && isOwn
                && StringUtils.isNotEmpty(request.getParameter("_csrf"))
            ? next(request)
            : Optional.empty();
    if (next.isPresent()) {
      response.sendRedirect(next.get());
    } else {
      usual.handle(request, response, denial);
    }
  }

  private static Optional<String> next(HttpServletRequest request) {
    Optional<Actor> actor = Actor.find(SecurityContextHolder.getContext().getAuthentication());
    String path = request.getRequestURI();
    if (path.equals("/login")) {
      String resume = requireNonNullElse(request.getParameter(RESUME), "");
      return Optional.of(
          "/login?again" + (resume.matches("\\w+") ? "&" + RESUME + "=" + resume : ""));
    }
    if (actor.isPresent()) {
      return actor.get().name().equals(request.getParameter("by"))
          ? FormDraft.keep(request)
              .map(FormDraft::address)
              .or(() -> FormDraft.pageOf(request).map(page -> page + "?again"))
          : Optional.of(actor.get().home() + "?again").filter(unused -> path.equals("/logout"));
    }
    if (path.matches("/logout|/forgot|/welcome")) {
      String token = requireNonNullElse(request.getParameter("token"), "");
      return Optional.of(
          path.equals("/logout")
              ? "/login?out"
              : path + "?again" + (token.matches("\\w+") ? "&token=" + token : ""));
    }
    Optional<FormDraft> draft = FormDraft.keep(request);
    draft.ifPresent(
        kept -> request.getSession().setMaxInactiveInterval((int) DRAFT_WAITS.toSeconds()));
    return Optional.of(
        draft.map(kept -> "/login?ended&" + RESUME + "=" + kept.key()).orElse("/login?expired"));
  }
}
