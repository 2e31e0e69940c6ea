package io.referralgateway.web;

import io.referralgateway.config.Setup;
import io.referralgateway.security.Actor;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.stereotype.Component;
import org.springframework.web.servlet.HandlerInterceptor;
import org.springframework.web.servlet.config.annotation.InterceptorRegistry;
import org.springframework.web.servlet.config.annotation.WebMvcConfigurer;

/** Gives every template {@code actor}, {@code show} and {@code path}. */
@Component
@ConditionalOnWebApplication
final class PageContext implements WebMvcConfigurer, HandlerInterceptor {
  private final Setup setup;

  PageContext(Setup setup) {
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
    request.setAttribute("path", request.getRequestURI());
    return true;
  }
}
