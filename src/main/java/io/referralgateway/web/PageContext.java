package io.referralgateway.web;

import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.ImmutableMap;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.PatientNoticeSettings;
import io.referralgateway.referral.need.NoticeWay;
import io.referralgateway.security.Actor;
import io.referralgateway.security.FormDraft;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.http.ResponseCookie;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.stereotype.Component;
import org.springframework.web.servlet.HandlerInterceptor;
import org.springframework.web.servlet.config.annotation.InterceptorRegistry;
import org.springframework.web.servlet.config.annotation.WebMvcConfigurer;
import org.thymeleaf.spring6.SpringTemplateEngine;

/**
 * Gives every template {@code actor}, {@code show}, {@code path}, {@code noticeWays} and {@code
 * drafts}.
 */
@Component
@ConditionalOnWebApplication
final class PageContext implements WebMvcConfigurer, HandlerInterceptor {
  private final Setup setup;

  PageContext(Setup setup, SpringTemplateEngine templates, OwnAddresses addresses) {
    templates.setLinkBuilder(addresses.links());
    this.setup = setup;
  }

  @Override
  public void addInterceptors(InterceptorRegistry registry) {
    registry.addInterceptor(this);
  }

  @Override
  public boolean preHandle(
      HttpServletRequest request, HttpServletResponse response, Object handler) {
    Actor actor = Actor.find(SecurityContextHolder.getContext().getAuthentication()).orElse(null);
    request.setAttribute("actor", actor);
    request.setAttribute("show", DisplayFormats.of(actor, setup));
    request.setAttribute("noticeWays", noticeWays());
    request.setAttribute("path", request.getRequestURI());
    request.setAttribute(
        "again", requireNonNullElse(request.getQueryString(), "").matches("again(&.*)?"));
    if (actor != null && !request.getRequestURI().matches("/(api|actuator|assets|error)(/.*)?")) {
      if (request.getMethod().equals("POST")) {
        FormDraft.discard(request);
        forgetFilledPages(response);
      }
      request.setAttribute("drafts", FormDraft.waitingFor(actor, request));
    }
    return true;
  }

  /** The choices of a form, by their keys. There are none while the site sends no notices. */
  private Map<String, String> noticeWays() {
    PatientNoticeSettings notices = setup.settings().patientNotices();
    return Stream.of(NoticeWay.TEXT, NoticeWay.EMAIL)
        .filter(way -> way == NoticeWay.TEXT ? notices.text() != null : notices.email())
        .collect(ImmutableMap.toImmutableMap(NoticeWay::key, NoticeWay::words));
  }

  /**
   * On Back, a browser may bring a page out of its memory with all that was typed into it, though
   * the page was not to be stored. It does not once a cookie has changed.
   */
  private void forgetFilledPages(HttpServletResponse response) {
    response.addHeader(
        "Set-Cookie",
        ResponseCookie.from("gateway-sent", UUID.randomUUID().toString())
            .path(setup.settings().basePath() + "/")
            .httpOnly(true)
            .sameSite("Lax")
            .secure(setup.settings().baseUrl().orElseThrow().startsWith("https:"))
            .build()
            .toString());
  }
}
