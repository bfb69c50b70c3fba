<?xml version="1.0" encoding="UTF-8"?>
<beans xmlns="http://www.springframework.org/schema/beans">
  <bean id="byConstructor" class="com.example.Person">
    <constructor-arg value="Ada"/>
  </bean>

  <bean id="byProperty" class="com.example.Person">
    <property name="name" value="Ben"/>
  </bean>

  <bean id="byStaticFactory" class="com.example.Registry" factory-method="foundling"/>

  <bean id="registry" class="com.example.Registry">
    <property name="surname" value="Berg"/>
  </bean>
  <bean id="byInstanceFactory" factory-bean="registry" factory-method="christen">
    <constructor-arg value="Cy"/>
  </bean>

  <bean id="byFactoryBean" class="com.example.Twins"/>
</beans>
