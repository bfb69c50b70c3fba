//! Closures through which the container calls the user's functions.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{LitStr, Path, ReturnType, Type};

use super::points::Parameters;
use super::{Expander, as_generated, line, location, optional};
use crate::model::{Function, Receiver};
use crate::parse::Effect;
use crate::table::Name;
use crate::tokens::{bare, generated_at, name_of, written};

impl Expander<'_> {
    /// One member for each role that the function has.
    pub(super) fn members(&self, function: &Function<'_>) -> Vec<TokenStream> {
        let mut members = Vec::new();
        let mut add = |role: &str, member: TokenStream| {
            let (cfgs, role) = (function.marks.cfgs(), Ident::new(role, Span::call_site()));
            members.push(quote!(#cfgs __ioc::Member::#role(&#member)));
        };
        for annotation in &function.marks.annotations {
            match annotation.name {
                Name::Bean => add("Bean", self.bean(function)),
                Name::Autowired if function.is_constructor() => {
                    add("Constructor", self.constructor(function))
                }
                Name::Autowired => add("Setter", self.hook(function)),
                Name::PostConstruct => add("PostConstruct", self.hook(function)),
                Name::PreDestroy => add("PreDestroy", self.hook(function)),
                Name::EventListener => add("Listener", self.listener(function)),
                Name::Callable => {
                    if function.can_be_hook() {
                        add("CallableMethod", self.callable_method(function));
                    }
                    if function.can_be_factory() {
                        add("CallableFactory", self.with_product(function, |factory| factory));
                    }
                }
                _ => {}
            }
        }
        members
    }

    pub(super) fn path(&self, function: &Function<'_>) -> TokenStream {
        let (owner, ident) = (self.owner, function.ident());
        match self.of_trait.map(|path| self.ty(path)) {
            _ if self.is_free => quote!(#ident),
            Some(path) => quote!(<#owner as #path>::#ident),
            None => quote!(<#owner>::#ident),
        }
    }

    fn constructor(&self, function: &Function<'_>) -> TokenStream {
        let (owner, product) = (self.owner, product(function));
        self.with_product(
            function,
            |factory| quote!({ __ioc::assert_constructs::<#product, #owner>(); #factory }),
        )
    }

    fn bean(&self, function: &Function<'_>) -> TokenStream {
        let product = product(function);
        let mut modifiers = self.modifiers(&function.marks, &product);
        if self.is_one_of_several
            && !function.marks.effects().any(|effect| matches!(effect, Effect::Name(_)))
        {
            let name = LitStr::new(
                &format!("{}::{}", written(self.owner), name_of(function.ident())),
                Span::call_site(),
            );
            modifiers.push(self.modifier(&Effect::Name(name), &product));
        }
        if let Some(object) = function.made_object() {
            modifiers.push(self.modifier(&Effect::Provides(object.clone()), &product));
        }
        let callables = function.marks.effects().filter_map(|effect| match effect {
            Effect::InitMethod(method) => Some(init_method(method)),
            Effect::DestroyMethod(method) => Some(destroy_method(method)),
            _ => None,
        });
        let doc = function.marks.doc();
        let (calls, types) = crate::siblings::mentioned(function);
        let rest = quote!(calls: &[#(#calls),*], types: &[#(#types),*], doc: #doc, modifiers: &[#(#modifiers),*], callables: &[#(#callables),*]);
        self.with_product(
            function,
            |factory| quote!(__ioc::BeanMethod { factory: #factory, #rest }),
        )
    }

    /// What takes apart the return type of a function that makes a bean.
    fn output(&self, function: &Function<'_>) -> TokenStream {
        let returned = self.ty(&function.made());
        let probe = quote!(__ioc::Probe::<#returned>);
        quote!(<#returned as __ioc::Output<{ #probe::__IOC_IS_FALLIBLE }, { #probe::__IOC_IS_POINTER }>>)
    }

    /// A block in which `__IocProduct` is the bean that the function makes.
    fn with_product(
        &self,
        function: &Function<'_>,
        around: impl FnOnce(TokenStream) -> TokenStream,
    ) -> TokenStream {
        let returned = self.ty(&function.made());
        let output = self.output(function);

        let Parameters { mut points, mut bindings, mut arguments } = self.parameters(function);
        if function.receiver() != Receiver::None {
            let (point, take) = self.receiver_point(function.ident().span());
            points.insert(0, point);
            bindings = quote!(let __this = #take; #bindings);
            arguments.insert(
                0,
                match function.receiver() {
                    Receiver::Arc => quote!(__this),
                    _ => quote!(&__this),
                },
            );
        }
        let (path, product, is_async) =
            (self.path(function), product(function), function.is_async());
        let wait = is_async.then(|| quote!(.await));
        let made = quote!(#output::split(#path(#(#arguments),*) #wait));
        let call = match is_async {
            true => finish(
                function,
                &quote_spanned!(generated_at(returned.span())=> __ioc::erase::<#product, _>(#made)),
            ),
            false => {
                quote_spanned!(generated_at(returned.span())=> __ioc::returned::<#product, _>(#made, __supply))
            }
        };
        let (name, location) = (name_of(function.ident()), location(function.ident().span()));
        let inner = around(quote! {
            __ioc::Factory {
                name: #name,
                location: #location,
                product: __ioc::TypeKey::of::<__IocProduct>(),
                points: &[#(#points),*],
                is_async: #is_async,
                call: |__supply| { #bindings #call },
            }
        });
        quote!({ type __IocProduct = #output::Bean; #inner })
    }

    /// The point through which a factory method gets `self`, and the expression that takes it.
    fn receiver_point(&self, span: Span) -> (TokenStream, TokenStream) {
        let (owner, root, line) = (self.owner, self.root, line(span));
        let filler = quote!(<::std::sync::Arc<#owner> as #root::Dependency>);
        (
            quote!(__ioc::point("self", #line, __ioc::PointKind::Receiver, #filler::NEED)),
            quote!(#filler::take(__supply)),
        )
    }

    pub(super) fn factory_bean(&self, path: &Path) -> TokenStream {
        let (owner, location) = (self.owner, location(path.span()));
        let (point, this) = self.receiver_point(path.span());
        quote! {
            __ioc::Member::Product(
                &__ioc::Factory {
                    name: "object",
                    location: #location,
                    product: __ioc::TypeKey::of::<<#owner as #path>::Object>(),
                    points: &[#point],
                    is_async: false,
                    call: |__supply| __ioc::done(__ioc::erase(<#owner as #path>::object(&#this))),
                },
                <#owner as #path>::SINGLETON,
            )
        }
    }

    /// Binds `__this` to the receiver that a method takes, out of `__bean`.
    fn this(&self, function: &Function<'_>) -> TokenStream {
        let owner = self.owner;
        let this = match function.receiver() {
            Receiver::Mut => quote!(__bean.exclusive::<#owner>()?),
            Receiver::Arc => quote!(::std::sync::Arc::clone(__bean.shared::<#owner>())),
            _ => quote!(__bean.shared::<#owner>()),
        };
        quote!(let __this = #this;)
    }

    /// Calls a method that returns nothing, or a `Result` of nothing.
    fn invoke(&self, function: &Function<'_>, arguments: &[TokenStream]) -> TokenStream {
        let (this, path, wait) =
            (self.this(function), self.path(function), function.is_async().then(|| quote!(.await)));
        let span = generated_at(if let ReturnType::Type(_, ty) = &function.signature.output {
            ty.span()
        } else {
            function.ident().span()
        });
        let outcome = quote_spanned!(span=> __ioc::Outcome::outcome(__returned));
        let call = finish(
            function,
            &quote!({ let __returned = #path(__this, #(#arguments),*) #wait; #outcome }),
        );
        quote!(#this #call)
    }

    fn hook(&self, function: &Function<'_>) -> TokenStream {
        let Parameters { points, bindings, arguments } = self.parameters(function);
        let (call, is_async) = (self.invoke(function, &arguments), function.is_async());
        method(
            self.owner,
            function.ident(),
            &points,
            function.receiver() == Receiver::Mut,
            &quote!(#is_async),
            &quote!(#bindings #call),
        )
    }

    fn callable_method(&self, function: &Function<'_>) -> TokenStream {
        let (this, path) = (self.this(function), self.path(function));
        let (imagined, call) = (quote!(#path(__ioc::imagined())), quote!(#path(__this)));
        unknown_method(
            self.owner,
            function.ident(),
            function.receiver() == Receiver::Mut,
            &imagined,
            &this,
            &call,
        )
    }

    fn listener(&self, function: &Function<'_>) -> TokenStream {
        let event = function.parameters.first().map(|event| match bare(event.ty) {
            Type::Reference(to) => self.ty(&to.elem),
            other => self.ty(other),
        });
        let order = function.marks.effects().find_map(|effect| {
            if let Effect::Order(order) = effect { Some(self.outside(order)) } else { None }
        });
        let (name, location, order) =
            (name_of(function.ident()), location(function.ident().span()), optional(order));
        let (call, is_async) = (
            self.invoke(function, &[quote!(__ioc::event::<#event>(__event))]),
            function.is_async(),
        );
        quote! {
            __ioc::Listener {
                name: #name,
                location: #location,
                event: __ioc::listeners_of::<#event>(),
                order: #order,
                is_async: #is_async,
                call: |__bean, __event| { #call },
            }
        }
    }
}

/// `__IocProduct`, placed so that an error about it underlines the return type.
fn product(function: &Function<'_>) -> TokenStream {
    Ident::new("__IocProduct", generated_at(function.made().span())).into_token_stream()
}

/// Turns an expression of type `Result` into a `Call`.
fn finish(function: &Function<'_>, outcome: &TokenStream) -> TokenStream {
    let span = generated_at(function.ident().span());
    if function.is_async() {
        quote_spanned!(span=> __ioc::later(async move { #outcome }))
    } else {
        quote!(__ioc::done(#outcome))
    }
}

fn method(
    owner: &dyn ToTokens,
    ident: &Ident,
    points: &[TokenStream],
    is_exclusive: bool,
    is_async: &TokenStream,
    call: &TokenStream,
) -> TokenStream {
    let (name, location) = (name_of(ident), location(ident.span()));
    quote! {
        __ioc::Method {
            name: #name,
            location: #location,
            points: &[#(#points),*],
            is_exclusive: #is_exclusive,
            is_async: || #is_async,
            call: |__bean, __supply| { #call },
            reserve_address: __ioc::reserve_address::<#owner>,
        }
    }
}

/// A method that may return anything, a future included. `imagined` is a call that is never made.
fn unknown_method(
    owner: &dyn ToTokens,
    ident: &Ident,
    is_exclusive: bool,
    imagined: &TokenStream,
    this: &TokenStream,
    call: &TokenStream,
) -> TokenStream {
    let settler = |returned| quote!((&&&&&#returned).settler());
    let (by_type, by_value) = (
        settler(quote!(__ioc::Returned::by(|| #imagined))),
        settler(quote!(__ioc::Returned::of(&__returned))),
    );
    let is_async = quote!({ use __ioc::Classify as _; #by_type.is_async() });
    let call = quote!(use __ioc::Classify as _; #this let __returned = #call; #by_value.settle(__returned));
    method(owner, ident, &[], is_exclusive, &is_async, &call)
}

fn init_method(ident: &Ident) -> TokenStream {
    let path = quote!(<__IocProduct>::#ident);
    let this = quote!(use __ioc::Lend as _; let __this = (&&__ioc::Takes::<__IocProduct, _>::of(#path)).receiver(__bean)?;);
    unknown_method(
        &quote!(__IocProduct),
        ident,
        false,
        &quote!(#path(__ioc::imagined())),
        &this,
        &quote!(#path(__this)),
    )
}

/// The method may be the type's own, a trait's, or behind `Deref`, so only a call can find it. Two
/// calls that are never made tell whether it takes `self`: see `Receivers`.
fn destroy_method(ident: &Ident) -> TokenStream {
    let name = as_generated(ident.to_token_stream());
    let probe = |rival: TokenStream, its_self: TokenStream, receiver: TokenStream| {
        quote!(|| {
            trait __IocRival { fn #name(#its_self) -> __ioc::Missed { __ioc::Missed } }
            impl __IocRival for #rival {}
            (&&__ioc::Returned::of(&__ioc::imagined::<#receiver>().#name())).reach()
        })
    };
    let borrowed = probe(quote!(&__IocProduct), quote!(&self), quote!(&__IocProduct));
    let owned =
        probe(quote!(__IocProduct), quote!(&mut self), quote!(::std::boxed::Box<__IocProduct>));
    let this = |bean: TokenStream| {
        quote_spanned! {generated_at(ident.span())=>
            use __ioc::{Offer as _, Reach as _};
            let __this = (&&&__ioc::Receivers::of(#borrowed, #owned)).offer().of::<__IocProduct>(#bean);
        }
    };
    let (call, imagined) = (quote!(__this.#ident()), this(quote!(__ioc::imagined())));
    unknown_method(
        &quote!(__IocProduct),
        ident,
        false,
        &quote!({ #imagined #call }),
        &this(quote!(&**__bean.shared::<__IocProduct>())),
        &call,
    )
}
