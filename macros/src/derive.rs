//! The derives. A struct or a variant is a structure of its fields.

use parlog_syntax::snake_case;
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Attribute, Data, DeriveInput, Fields, Ident, LitStr, Result, parse_quote};

struct Form<'a> {
    name: String,
    path: TokenStream,
    fields: &'a Fields,
}

fn name(ident: &Ident, attributes: &[Attribute]) -> Result<String> {
    let mut name = snake_case(&ident.unraw().to_string());
    for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident("parlog")) {
        attribute.parse_nested_meta(|meta| {
            if !meta.path.is_ident("name") {
                return Err(meta.error("expected `name = \"...\"`"));
            }
            name = meta.value()?.parse::<LitStr>()?.value();
            Ok(())
        })?;
    }
    Ok(name)
}

fn forms(input: &DeriveInput) -> Result<Vec<Form<'_>>> {
    let mut forms: Vec<Form> = Vec::new();
    match &input.data {
        Data::Struct(data) => {
            forms.push(Form { name: name(&input.ident, &input.attrs)?, path: quote!(Self), fields: &data.fields })
        }
        Data::Union(data) => return Err(syn::Error::new(data.union_token.span, "a union has no form as a term")),
        Data::Enum(data) => {
            for variant in &data.variants {
                let (name, ident) = (name(&variant.ident, &variant.attrs)?, &variant.ident);
                if forms.iter().any(|other| other.name == name && other.fields.len() == variant.fields.len()) {
                    return Err(syn::Error::new(ident.span(), format!("another variant is `{name}` too")));
                }
                forms.push(Form { name, path: quote!(Self::#ident), fields: &variant.fields });
            }
        }
    }
    Ok(forms)
}

fn implement(input: &DeriveInput, bound: &TokenStream, method: &TokenStream) -> TokenStream {
    let mut generics = input.generics.clone();
    for parameter in generics.type_params_mut() {
        parameter.bounds.push(parse_quote!(#bound));
    }
    let (ident, (parameters, arguments, conditions)) = (&input.ident, generics.split_for_impl());
    quote! {
        #[automatically_derived]
        impl #parameters #bound for #ident #arguments #conditions { #method }
    }
}

pub fn into_term(input: DeriveInput) -> Result<TokenStream> {
    let arms = forms(&input)?.into_iter().map(|Form { name, path, fields }| {
        let (members, locals) = (fields.members(), locals(fields));
        let args = quote!([#(::parlog::IntoTerm::into_term(#locals)),*]);
        quote! { #path { #(#members: #locals),* } => ::parlog::Term::compound(#name, #args), }
    });
    let encode = encode(&input)?;
    let methods = quote! { fn into_term(self) -> ::parlog::Term { match self { #(#arms)* } } #encode };
    Ok(implement(&input, &quote!(::parlog::IntoTerm), &methods))
}

/// The shorter ways, which borrow the fields. Those of a packed struct cannot be borrowed.
fn encode(input: &DeriveInput) -> Result<Option<TokenStream>> {
    let is_packed =
        |attribute: &Attribute| attribute.path().is_ident("repr") && quote!(#attribute).to_string().contains("packed");
    let (out, private) = (Ident::new("out", Span::mixed_site()), quote!(::parlog::__private));
    let arms = forms(input)?.into_iter().map(|Form { name, path, fields }| {
        let (arity, members, locals) = (fields.len() as u32, fields.members(), locals(fields));
        let types: Vec<_> = fields.iter().map(|field| &field.ty).collect();
        let pattern = quote!(#path { #(#members: ref #locals),* });
        let parts = quote!(#(<#types as ::parlog::IntoTerm>::__encode(#locals, #out);)*);
        let scalars = quote!([#(<#types as ::parlog::IntoTerm>::__scalar(#locals)?),*]);
        (
            quote!(#pattern => #out.compound(#name, #arity, |#out| { #parts }),),
            quote!(#pattern => ::core::option::Option::Some(#out.make(#name, #scalars)),),
        )
    });
    let (encodings, records): (Vec<_>, Vec<_>) = arms.unzip();
    Ok((!input.attrs.iter().any(is_packed)).then(|| {
        quote! {
            #[allow(unused_variables)]
            fn __encode(&self, #out: &mut #private::Writer<'_>) { match *self { #(#encodings)* } }

            #[inline]
            #[allow(unused_variables)]
            fn __record<__Record: #private::Record>(&self, #out: __Record) -> ::core::option::Option<__Record::Made> {
                match *self { #(#records)* }
            }
        }
    }))
}

fn locals(fields: &Fields) -> Vec<Ident> {
    fields.iter().enumerate().map(|(at, field)| format_ident!("field{at}", span = field.ty.span())).collect()
}

pub fn from_term(input: DeriveInput) -> Result<TokenStream> {
    let forms = forms(&input)?;
    let expected: Vec<_> = forms.iter().map(|form| format!("{}/{}", form.name, form.fields.len())).collect();
    let expected = expected.join(" or ");
    let [term, rest] = ["term", "rest"].map(|name| Ident::new(name, Span::mixed_site()));
    let cases = forms.iter().map(|Form { name, path, fields }| {
        let (arity, members) = (fields.len(), fields.members());
        let values = fields
            .iter()
            .map(|syn::Field { ty, .. }| quote_spanned!(ty.span()=> ::parlog::__private::field::<#ty>(#rest)));
        // A closure for each, so that a deep term's frames hold only the variants on its path.
        quote! {
            if ::parlog::__private::has_functor(&#term, #name, #arity) {
                let make = |#rest: &mut _| ::core::result::Result::Ok(#path { #(#members: #values?),* });
                return make(&mut ::parlog::__private::fields(#term));
            }
        }
    });
    let decodings = forms.iter().map(|Form { name, path, fields }| {
        let (arity, members) = (fields.len() as u32, fields.members());
        let types = fields.iter().map(|field| &field.ty);
        let values = types.map(|ty| quote_spanned!(ty.span()=> <#ty as ::parlog::FromTerm>::__decode(#rest)));
        quote! {
            if #rest.enter(#name, #arity) {
                let make = |#rest: &mut ::parlog::__private::Reader<'_>| {
                    ::core::option::Option::Some(#path { #(#members: #values?),* })
                };
                return make(#rest);
            }
        }
    });
    let method = quote! {
        #[allow(unused_variables)]
        fn __decode(#rest: &mut ::parlog::__private::Reader<'_>) -> ::core::option::Option<Self> {
            #(#decodings)*
            ::core::option::Option::None
        }

        #[allow(unused_variables)]
        fn from_term(#term: ::parlog::Term) -> ::core::result::Result<Self, ::parlog::ConversionError> {
            #(#cases)*
            ::core::result::Result::Err(::parlog::ConversionError::expected(#expected, &#term))
        }
    };
    Ok(implement(&input, &quote!(::parlog::FromTerm), &method))
}
