package io.referralgateway.security;

import static java.util.Objects.requireNonNull;

import io.referralgateway.referral.Digest;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpSession;
import java.io.Serializable;
import java.time.Instant;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What was typed into a form that could not be taken as it was sent, such as after its session had
 * ended. It fills the form again for the same person, until they send or discard it. It is never
 * sent for them.
 *
 * @param page the one that has the form
 * @param by who was signed in when that was shown
 */
public record FormDraft(String key, Instant at, String page, String by, Map<String, String> values)
    implements Serializable {
  /** The parameter that names a draft. */
  public static final String KEY = "draft";

  private static final String KEPT = "draft-";
  private static final int MOST_CHARACTERS = 50_000;
  private static final int MOST_KEPT = 10;

  /** The one that the address names, or else the latest, for this page and this person. */
  public static Optional<FormDraft> forPage(HttpServletRequest request, Actor actor) {
    String key = request.getParameter(KEY);
    return waitingFor(actor, request).stream()
        .filter(
            kept ->
                kept.page.equals(request.getRequestURI()) && (key == null || key.equals(kept.key)))
        .findFirst();
  }

  /** The latest first. */
  public static List<FormDraft> waitingFor(Actor actor, HttpServletRequest request) {
    return all(request.getSession(false)).filter(draft -> draft.by.equals(actor.name())).toList();
  }

  /** Keeps the form in a request, if it is one of those that can be filled again. */
  public static Optional<FormDraft> keep(HttpServletRequest request) {
    Map<String, String> values = new HashMap<>();
    request.getParameterMap().forEach((name, all) -> values.put(name, all[0]));
    Optional<String> page = pageOf(request);
    if (page.isEmpty()
        || !values.containsKey("action")
        || !values.containsKey("by")
        || values.toString().length() > MOST_CHARACTERS) {
      return Optional.empty();
    }
    String key =
        Digest.of(page.get(), requireNonNull(values.get("action")), values.getOrDefault("form", ""))
            .substring(0, 16);
    values.put(KEY, key);
    FormDraft draft =
        new FormDraft(key, Instant.now(), page.get(), requireNonNull(values.get("by")), values);
    HttpSession session = request.getSession();
    all(session).skip(MOST_KEPT - 1L).forEach(oldest -> session.removeAttribute(KEPT + oldest.key));
    session.setAttribute(KEPT + key, draft);
    return Optional.of(draft);
  }

  /** Forgets the draft that a form was filled from. */
  public static void discard(HttpServletRequest request) {
    HttpSession session = request.getSession(false);
    if (session != null && request.getParameter(KEY) != null) {
      session.removeAttribute(KEPT + request.getParameter(KEY));
    }
  }

  /** The page that a form says it is on. */
  static Optional<String> pageOf(HttpServletRequest request) {
    return Optional.ofNullable(request.getParameter("page"))
        .filter(
            page ->
                page.matches("/inbox(/[\\w-]{1,64}){1,3}|/console/messages/[\\w-]{1,64}/referral"));
  }

  public String address() {
    return page + "?" + KEY + "=" + key;
  }

  private static Stream<FormDraft> all(@Nullable HttpSession session) {
    return session == null
        ? Stream.empty()
        : Collections.list(session.getAttributeNames()).stream()
            .filter(name -> name.startsWith(KEPT))
            .map(session::getAttribute)
            .filter(FormDraft.class::isInstance)
            .map(FormDraft.class::cast)
            .sorted(Comparator.comparing(FormDraft::at).reversed());
  }
}
