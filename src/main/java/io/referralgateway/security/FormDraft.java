package io.referralgateway.security;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import jakarta.servlet.http.HttpServletRequest;
import java.io.Serializable;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.security.web.access.AccessDeniedHandler;
import org.springframework.security.web.access.AccessDeniedHandlerImpl;
import org.springframework.security.web.csrf.CsrfException;

/**
 * What was typed into a form whose session had ended. It waits in the next session, and fills the
 * form again for the same person. It is never sent for them.
 *
 * @param page the one that has the form
 * @param by who was signed in when that was shown
 */
public record FormDraft(String page, String by, Map<String, String> values)
    implements Serializable {
  private static final String KEPT = "draft";
  private static final int MOST_CHARACTERS = 50_000;

  /** The draft for this page and this person, which is then no longer kept. */
  public static Optional<FormDraft> take(HttpServletRequest request, Actor actor) {
    Optional<FormDraft> draft =
        waitingFor(actor, request).filter(kept -> kept.page.equals(request.getRequestURI()));
    draft.ifPresent(taken -> request.getSession().removeAttribute(KEPT));
    return draft;
  }

  static Optional<FormDraft> waitingFor(Actor actor, HttpServletRequest request) {
    return request.getSession().getAttribute(KEPT) instanceof FormDraft draft
            && draft.by.equals(actor.name())
        ? Optional.of(draft)
        : Optional.empty();
  }

  /**
   * Keeps a form of the inbox whose token is no longer good. Whatever else is denied gets the usual
   * page.
   */
  static AccessDeniedHandler keeper() {
    AccessDeniedHandler usual = new AccessDeniedHandlerImpl();
    return (request, response, denial) -> {
      Optional<Actor> actor = Actor.find(SecurityContextHolder.getContext().getAuthentication());
      Optional<FormDraft> draft =
          Optional.of(request)
              .filter(unused -> denial instanceof CsrfException)
              .flatMap(FormDraft::sentIn)
              .filter(sent -> actor.isEmpty() || actor.get().name().equals(sent.by));
      if (draft.isEmpty()) {
        usual.handle(request, response, denial);
        return;
      }
      request.getSession().setAttribute(KEPT, draft.get());
      response.sendRedirect(actor.isPresent() ? draft.get().page : "/login?ended");
    };
  }

  /** Another site must not get to fill a form in. */
  private static Optional<FormDraft> sentIn(HttpServletRequest request) {
    Map<String, String> values = new HashMap<>();
    request.getParameterMap().forEach((name, all) -> values.put(name, all[0]));
    String page = values.getOrDefault("page", "");
    return page.matches("/inbox(/[\\w-]{1,64}){1,3}")
            && values.containsKey("by")
            && requireNonNullElse(request.getHeader("Sec-Fetch-Site"), "same-origin")
                .equals("same-origin")
            && values.toString().length() <= MOST_CHARACTERS
        ? Optional.of(new FormDraft(page, requireNonNull(values.get("by")), values))
        : Optional.empty();
  }
}
