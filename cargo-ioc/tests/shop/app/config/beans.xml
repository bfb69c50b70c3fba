<beans>
  <bean id="ghost" class="library::Ghost"/>
</beans>
