package io.referralgateway.security;

import io.referralgateway.config.Setup;
import io.referralgateway.store.security.SessionStore;
import io.referralgateway.text.Texts;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.Filter;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;
import org.springframework.session.web.http.CookieHttpSessionIdResolver;
import org.springframework.session.web.http.DefaultCookieSerializer;
import org.springframework.session.web.http.SessionRepositoryFilter;

/** Gives the pages their sessions, by a cookie that no script and no other site's form can use. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnWebApplication
class SessionConfiguration {
  @Bean
  FilterRegistrationBean<Filter> sessions(
      SessionStore store, Setup setup, Environment environment) {
    DefaultCookieSerializer cookie = new DefaultCookieSerializer();
    cookie.setCookieName(environment.getRequiredProperty("server.servlet.session.cookie.name"));
    cookie.setSameSite("Lax");
    cookie.setCookiePath(Texts.first(setup.settings().basePath(), "/"));
    cookie.setUseSecureCookie(setup.settings().baseUrl().orElseThrow().startsWith("https:"));
    CookieHttpSessionIdResolver ids = new CookieHttpSessionIdResolver();
    ids.setCookieSerializer(cookie);
    SessionRepositoryFilter<?> filter = new SessionRepositoryFilter<>(store.repository());
    filter.setHttpSessionIdResolver(ids);
    FilterRegistrationBean<Filter> registration = new FilterRegistrationBean<>(filter);
    registration.setDispatcherTypes(DispatcherType.REQUEST, DispatcherType.ERROR);
    registration.setOrder(SessionRepositoryFilter.DEFAULT_ORDER);
    return registration;
  }
}
